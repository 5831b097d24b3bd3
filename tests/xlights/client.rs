//! Stands in for xLights' FPP driver: the same requests in the same order, with its time limits
//! and its demands on the type of each field that it reads.

use std::io::Write;
use std::net::{Ipv4Addr, TcpStream};
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use kit::http::{self, Answer, TOKEN};
use serde_json::{Value, json};

const CONNECT_LIMIT: Duration = Duration::from_secs(5);
const REQUEST_LIMIT: Duration = Duration::from_secs(12);
const PIECE_LIMIT: Duration = Duration::from_secs(180);
pub const OUTPUTS: &str = "/api/channel/output/co-pixelStrings";
pub const INPUTS: &str = "/api/channel/output/universeInputs";
const SETTINGS: [&str; 8] = [
    "groupCount",
    "reverse",
    "colorOrder",
    "nullNodes",
    "endNulls",
    "zigZag",
    "brightness",
    "gamma",
];

/// One string of a model.
#[derive(Clone, Debug)]
pub struct Prop {
    pub name: String,
    pub port: usize,
    /// Absolute, from 1.
    pub start: u64,
    pub nodes: u64,
    pub width: u64,
    pub chip: String,
    /// 1 is smart remote A; 0 is none.
    pub remote: u8,
    /// Those that the model sets, by their names in the upload.
    pub settings: Value,
}

pub fn prop(name: &str, start: u64, nodes: u64, port: usize) -> Prop {
    let (name, chip) = (name.to_owned(), "ws2811".to_owned());
    Prop { name, port, start, nodes, width: 3, chip, remote: 0, settings: json!({}) }
}

impl Prop {
    pub fn with(self, settings: Value) -> Self {
        Self { settings, ..self }
    }

    pub fn of_chip(self, chip: &str, width: u64) -> Self {
        Self { chip: chip.to_owned(), width, ..self }
    }
}

#[derive(Clone, Debug)]
pub enum Inputs {
    Ddp,
    /// FPP's number for the protocol, the first absolute channel, and each universe with its size.
    Universes(u8, u64, Vec<(u32, u32)>),
}

pub const E131: u8 = 1;
pub const ART_NET: u8 = 3;

#[derive(Clone)]
pub struct XLights {
    pub address: Ipv4Addr,
    pub password: Option<String>,
    pub variant: String,
    pub ports: usize,
    /// As 2026.16 and later do.
    pub sends_chips: bool,
    pub full_control: bool,
    pub inputs: Inputs,
    pub props: Vec<Prop>,
}

impl XLights {
    pub fn with(props: &[Prop]) -> Self {
        Self {
            address: Ipv4Addr::LOCALHOST,
            password: Some(TOKEN.to_owned()),
            variant: "pixelbridge-any".to_owned(),
            ports: 128,
            sends_chips: true,
            full_control: false,
            inputs: Inputs::Ddp,
            props: props.to_vec(),
        }
    }

    /// Opens a connection and sends a request's head.
    pub fn begin(&self, request: &str, headers: &[&str], body_len: usize) -> TcpStream {
        kit::net::isolate();
        let mut stream =
            TcpStream::connect_timeout(&(self.address, 80).into(), CONNECT_LIMIT).unwrap();
        let limit = if request.starts_with("PATCH") { PIECE_LIMIT } else { REQUEST_LIMIT };
        stream.set_read_timeout(Some(limit)).unwrap();
        let basic =
            |word| format!("Authorization: Basic {}", STANDARD.encode(format!("admin:{word}")));
        let own = [Some(format!("Host: {}", self.address)), self.password.as_ref().map(basic)];
        let all: Vec<&str> =
            own.iter().flatten().map(|s| &**s).chain(headers.iter().copied()).collect();
        stream.write_all(http::head(request, &all, body_len).as_bytes()).unwrap();
        stream
    }

    pub fn send(&self, request: &str, headers: &[&str], body: &[u8]) -> Answer {
        let mut stream = self.begin(request, headers, body.len());
        stream.write_all(body).unwrap();
        Answer::read(&mut stream)
    }

    pub fn get(&self, path: &str) -> Answer {
        self.send(&format!("GET {path}"), &[], b"")
    }

    pub fn get_json(&self, path: &str) -> Option<Value> {
        Some(self.get(path)).filter(|answer| answer.status == 200).map(|answer| answer.json())
    }

    pub fn post(&self, path: &str, body: &Value) -> Answer {
        let kind = "Content-Type: application/json";
        self.send(&format!("POST {path}"), &[kind], format!("{body:#}").as_bytes())
    }

    /// The only step at which xLights can tell that an upload has failed.
    pub fn sign_in(&self) -> bool {
        if self.get("/config.php").status != 200 {
            return false;
        }
        let info = self.get("/api/system/info").expect(200).json();
        let level =
            (info["majorVersion"].as_u64().unwrap(), info["minorVersion"].as_u64().unwrap());
        assert!(level >= (9, 0), "xLights would ask for a restart");
        true
    }

    /// The Upload button.
    pub fn upload(&self) {
        self.upload_input();
        self.upload_output();
    }

    /// Auto Upload and FPP Connect send the outputs first, and then ask for a restart.
    pub fn auto_upload(&self) {
        self.upload_output();
        self.upload_input();
        self.get("/api/system/fppd/restart?quick=1").expect(200);
        self.send("PUT /api/settings/restartFlag", &["Content-Type: text/plain"], b"0").expect(200);
    }

    pub fn upload_input(&self) {
        assert!(self.sign_in());
        let known = self.get_json("/api/configfile/ci-universes.json");
        let is_enabled = known.is_some_and(|known| known["channelInputs"][0]["enabled"] == 1);
        let run = |kind, start, (id, size): (u32, u32), count| {
            json!({"active": 1, "description": "Yard", "id": id, "universeCount": count, "type": kind,
                "startChannel": start, "channelCount": size, "address": "", "priority": 100})
        };
        let runs: Vec<Value> = match &self.inputs {
            Inputs::Ddp if is_enabled => return,
            Inputs::Ddp => Vec::new(),
            Inputs::Universes(kind, start, all)
                if all.is_sorted_by(|a, b| (a.0 + 1, a.1) == *b) =>
            {
                vec![run(kind, *start, all[0], all.len())]
            }
            Inputs::Universes(kind, start, all) => {
                let before = |index| all[..index].iter().map(|u| u64::from(u.1)).sum::<u64>();
                (0..all.len())
                    .map(|index| run(kind, start + before(index), all[index], 1))
                    .collect()
            }
        };
        let inputs = json!({"type": "universes", "enabled": 1, "timeout": 1000, "startChannel": 1,
            "channelCount": -1, "universes": runs});
        self.post(INPUTS, &json!({"channelInputs": [inputs]}));
    }

    pub fn upload_output(&self) {
        assert!(self.sign_in());
        if self.full_control {
            self.get("/api/channel/output/co-other");
        }
        let had = self.get_json(OUTPUTS).unwrap_or_default();
        let body = self.outputs(&had);
        if self.get_json("/api/configfile/co-other.json").is_none() {
            self.post("/api/configfile/co-other.json", &Value::Null);
        }
        if body != had {
            self.post(OUTPUTS, &body);
        }
    }

    /// `had` is what the controller says that it has.
    pub fn outputs(&self, had: &Value) -> Value {
        let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
        let ports = list(&had["channelOutputs"]).into_iter().flat_map(|one| list(&one["outputs"]));
        let known: Vec<Value> = ports.flat_map(|port| list(&port["virtualStrings"])).collect();
        for string in &known {
            let is_text = |key| ["colorOrder", "gamma", "description"].contains(&key);
            let fits =
                |key| if is_text(key) { string[key].is_string() } else { string[key].is_number() };
            assert!(
                SETTINGS.into_iter().chain(["description"]).all(fits),
                "xLights throws on {string}"
            );
        }
        let mut ports: Vec<Value> = (0..self.ports).map(|n| json!({"portNumber": n})).collect();
        for prop in &self.props {
            let port = &mut ports[prop.port - 1];
            if self.sends_chips && port.get("protocol").is_none() {
                port["protocol"] = prop.chip.replace(' ', "").into();
            }
            let kept = known.iter().find(|known| known["description"] == *prop.name);
            let letter = ["", "", "B", "C", "D", "E", "F"][usize::from(prop.remote)];
            let strings = &mut port[format!("virtualStrings{letter}")];
            let string = virtual_string(prop, kept.filter(|_| !self.full_control));
            *strings = [list(strings), vec![string]].concat().into();
        }
        for port in ports.iter_mut().filter(|port| port.get("virtualStrings").is_none()) {
            port["virtualStrings"] = json!([virtual_string(&prop("", 1, 0, 0), None)]);
        }
        json!({"channelOutputs": [{"type": "DPIPixels", "subType": self.variant, "enabled": 1,
            "pinoutVersion": "1.x", "startChannel": 1, "channelCount": -1, "serialInUse": false,
            "outputCount": self.props.iter().map(|prop| prop.port).max(), "outputs": ports}]})
    }
}

fn virtual_string(prop: &Prop, kept: Option<&Value>) -> Value {
    let mut string = json!({"description": prop.name, "startChannel": prop.start - 1,
        "groupCount": 0, "reverse": 0, "colorOrder": if prop.width == 4 { "RGBW" } else { "RGB" },
        "nullNodes": 0, "endNulls": 0, "zigZag": 0, "brightness": 100, "gamma": "1.0"});
    for key in SETTINGS {
        if let Some(value) = prop.settings.get(key).or(kept.map(|kept| &kept[key])) {
            string[key] = value.clone();
        }
    }
    if prop.width == 1 {
        string["colorOrder"] = "W".into();
    }
    string["pixelCount"] = (prop.nodes * string["groupCount"].as_u64().unwrap().max(1)).into();
    string
}

//! Headless Chromium, driven through WebDriver, in the test's own network.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use kit::http::{self, TOKEN};
use kit::process::Process;
use serde_json::{Value, json};
use tempfile::TempDir;

const DRIVER_PORT: u16 = 9515;
pub const ENTER: &str = "\u{E007}";
pub const PHONE: (u32, u32) = (390, 844);
pub const DESKTOP: (u32, u32) = (1200, 880);

/// Several browsers at once would starve the nodes on a small machine.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

pub struct Browser {
    session: String,
    _driver: Process,
    folder: TempDir,
    _turn: MutexGuard<'static, ()>,
}

impl Browser {
    /// With a phone's screen, and nothing open.
    pub fn start() -> Self {
        kit::net::isolate();
        let turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = TempDir::new().unwrap();
        let mut command = Command::new("chromedriver");
        command.arg(format!("--port={DRIVER_PORT}"));
        command.env("HOME", folder.path()).env("TMPDIR", folder.path());
        let driver = Process::start(&mut command, &folder.path().join("driver.log"));
        kit::wait_for("chromedriver", || http::is_open(DRIVER_PORT).then_some(()));

        let mut flags = vec![
            "--headless",
            "--disable-gpu",
            "--hide-scrollbars",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-dev-shm-usage",
        ];
        // Chromium's sandbox does not start as root.
        flags.extend(nix::unistd::geteuid().is_root().then_some("--no-sandbox"));
        let wanted = json!({
            "goog:chromeOptions": {"args": flags},
            "goog:loggingPrefs": {"browser": "SEVERE"},
        });
        let session = call("POST /session", &json!({"capabilities": {"alwaysMatch": wanted}}));
        let session = session["sessionId"].as_str().unwrap().to_owned();
        let browser = Self { session, _driver: driver, folder, _turn: turn };
        browser.resize(PHONE);
        browser.prefer("light");
        browser
    }

    #[track_caller]
    fn post(&self, path: &str, body: Value) -> Value {
        call(&format!("POST /session/{}/{path}", self.session), &body)
    }

    pub fn emulate(&self, setting: &str, params: Value) {
        self.post(
            "goog/cdp/execute",
            json!({"cmd": format!("Emulation.{setting}"), "params": params}),
        );
    }

    pub fn resize(&self, (width, height): (u32, u32)) {
        let is_phone = width < DESKTOP.0;
        // Drawing four times the pixels is a large part of a test's time.
        let scale = if takes_pictures() { 2 } else { 1 };
        let screen = json!({"width": width, "height": height, "deviceScaleFactor": scale, "mobile": is_phone});
        self.emulate("setDeviceMetricsOverride", screen);
        self.emulate("setTouchEmulationEnabled", json!({"enabled": is_phone}));
    }

    pub fn prefer(&self, scheme: &str) {
        let features = json!([
            {"name": "prefers-color-scheme", "value": scheme},
            // A sheet that is still sliding in would be missed by a tap.
            {"name": "prefers-reduced-motion", "value": "reduce"},
        ]);
        self.emulate("setEmulatedMedia", json!({"features": features}));
    }

    pub fn live_in(&self, zone: &str) {
        self.emulate("setTimezoneOverride", json!({"timezoneId": zone}));
    }

    pub fn visit(&self, url: &str) {
        self.post("url", json!({"url": url}));
    }

    /// Opens the node's page, and waits until it has filled itself in.
    #[track_caller]
    pub fn open_page(&self) {
        self.visit("http://127.0.0.1:8080/");
        self.wait_until("document.querySelector('main') !== null");
    }

    /// The value of a JavaScript expression. A promise is awaited.
    #[track_caller]
    pub fn evaluate(&self, expression: &str) -> Value {
        self.post("execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    #[track_caller]
    pub fn wait_until(&self, expression: &str) {
        let found =
            kit::try_for(kit::PATIENCE, || (self.evaluate(expression) == true).then_some(()));
        assert!(
            found.is_some(),
            "never true: {expression}\n{}\n{:?}",
            self.text("body"),
            self.errors()
        );
    }

    /// What a person can read in the first element that matches.
    pub fn text(&self, selector: &str) -> String {
        self.evaluate(&visible_text(selector)).as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn wait_for_text(&self, selector: &str, words: &str) {
        self.wait_until(&format!("{}.includes({})", visible_text(selector), json!(words)));
    }

    /// Waits until a person could use the control that has this label, and gives its WebDriver path.
    #[track_caller]
    fn control(&self, label: &str) -> String {
        let find = format!("({})({})", include_str!("control.js"), json!(label));
        let found = kit::try_for(kit::PATIENCE, || path_of(&self.evaluate(&find)));
        found.unwrap_or_else(|| {
            panic!("no {label:?} in\n{}\n{:?}", self.text("body"), self.errors())
        })
    }

    #[track_caller]
    pub fn tap(&self, label: &str) {
        self.post(&format!("{}/click", self.control(label)), json!({}));
    }

    #[track_caller]
    pub fn press(&self, label: &str, keys: &str) {
        self.post(&format!("{}/value", self.control(label)), json!({"text": keys}));
    }

    /// Types over what the field holds.
    #[track_caller]
    pub fn fill(&self, label: &str, text: &str) {
        const SELECT_ALL: &str = "\u{E009}a\u{E000}";
        self.press(label, &format!("{SELECT_ALL}{text}"));
    }

    /// Chooses the first entry of a list that begins with `choice`.
    #[track_caller]
    pub fn pick(&self, label: &str, choice: &str) {
        let list = format!("({})({})", include_str!("control.js"), json!(label));
        let entry =
            format!("[...{list}?.options ?? []].find(o => o.text.startsWith({}))", json!(choice));
        self.wait_until(&format!("{entry} !== undefined"));
        self.post(&format!("{}/click", path_of(&self.evaluate(&entry)).unwrap()), json!({}));
    }

    #[track_caller]
    pub fn choose_files(&self, selector: &str, paths: &[PathBuf]) {
        let find = format!("document.querySelector({})", json!(selector));
        let field = kit::wait_for(selector, || path_of(&self.evaluate(&find)));
        let paths: Vec<_> = paths.iter().map(|path| path.to_str().unwrap()).collect();
        self.post(&format!("{field}/value"), json!({"text": paths.join("\n")}));
    }

    /// Answers the question that a locked page asks.
    #[track_caller]
    pub fn give_token(&self) {
        self.fill("Token", &format!("{TOKEN}{ENTER}"));
        self.wait_until("document.querySelector('#lock').textContent === 'Lock'");
    }

    /// Taps the button that finishes a sheet, and waits until that sheet has gone.
    #[track_caller]
    pub fn finish(&self, label: &str) {
        let button = self.control(label);
        self.evaluate("void (window.finishing = [...document.querySelectorAll('dialog')].at(-1))");
        self.post(&format!("{button}/click"), json!({}));
        self.wait_until("!window.finishing.isConnected");
    }

    pub fn downloaded(&self, name: &str) -> String {
        let read = || std::fs::read_to_string(self.folder.path().join("Downloads").join(name)).ok();
        kit::wait_for("the download", || read().filter(|text| !text.is_empty()))
    }

    /// Uncaught exceptions and breaches of the content security policy, since the last call.
    pub fn errors(&self) -> Vec<Value> {
        let mut log = self.post("se/log", json!({"type": "browser"})).as_array().unwrap().clone();
        log.retain(|entry| entry["source"] != "network");
        log
    }

    /// Checks that nothing is wider than the screen. With `PICTURES` set, writes target/tmp/page/NAME.png.
    #[track_caller]
    pub fn look(&self, name: &str) {
        let spills = "[document.documentElement, ...document.querySelectorAll('dialog .body')]\
                      .some(box => box.scrollWidth > box.clientWidth)";
        assert_eq!(self.evaluate(spills), false, "{name} is too wide");
        if !takes_pictures() {
            return;
        }
        let encoded = call(&format!("GET /session/{}/screenshot", self.session), &Value::Null);
        let (text, folder) =
            (self.folder.path().join("shot"), Path::new(env!("CARGO_TARGET_TMPDIR")).join("page"));
        std::fs::write(&text, encoded.as_str().unwrap()).unwrap();
        std::fs::create_dir_all(&folder).unwrap();
        let picture = std::fs::File::create(folder.join(format!("{name}.png"))).unwrap();
        kit::process::output(Command::new("base64").arg("-d").arg(text).stdout(picture));
    }
}

/// Every test also checks that the page threw nothing.
impl Drop for Browser {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            let errors = self.errors();
            call(&format!("DELETE /session/{}", self.session), &Value::Null);
            assert_eq!(errors, [Value::Null; 0]);
        }
    }
}

fn takes_pictures() -> bool {
    std::env::var_os("PICTURES").is_some()
}

fn path_of(element: &Value) -> Option<String> {
    Some(format!("element/{}", element.as_object()?.values().next()?.as_str()?))
}

fn visible_text(selector: &str) -> String {
    let text = "found?.checkVisibility() ? found.innerText.replaceAll('\\xa0', ' ') : ''";
    format!("(found => {text})(document.querySelector({}))", json!(selector))
}

#[track_caller]
fn call(request: &str, body: &Value) -> Value {
    let body = if body.is_null() { String::new() } else { body.to_string() };
    http::send_to(DRIVER_PORT, request, &[], body).expect(200).json()["value"].take()
}

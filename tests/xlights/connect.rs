//! FPP Connect: sequences, songs and a playlist.

use std::fs;
use std::io::Write;

use kit::decode::one_wire;
use kit::http::{self, Answer};
use kit::node::Machine;
use kit::{Node, Random};
use serde_json::{Value, json};

use crate::client::*;
use crate::discover;
use crate::emulator::Emulator;
use crate::fseq_file::{Format, Fseq};
use crate::made_up_show::assert_says;
use crate::rig::*;

/// xLights' pieces are 16 MiB. Smaller ones try the same steps with a small file.
const PIECE: usize = 4096;
const FRAMES: usize = 40;
const SEQUENCE: &str = "Noël & Co.fseq";
const SONG: &str = "Noël.wav";

/// A second of silence.
fn song() -> Vec<u8> {
    let (rate, data) = (8000u32, 16_000u32);
    let format = [
        &b"fmt \x10\0\0\0\x01\0\x01\0"[..],
        &rate.to_le_bytes(),
        &(2 * rate).to_le_bytes(),
        b"\x02\0\x10\0",
    ];
    let head = [
        &b"RIFF"[..],
        &(36 + data).to_le_bytes(),
        b"WAVE",
        &format.concat(),
        b"data",
        &data.to_le_bytes(),
    ];
    [head.concat(), vec![0; data as usize]].concat()
}

fn encoded(name: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-@*_.".contains(&byte);
    name.bytes()
        .map(|b| if plain(b) { char::from(b).to_string() } else { format!("%{b:02x}") })
        .collect()
}

fn piece_headers(name: &str, offset: usize, length: usize) -> [String; 5] {
    [
        "Content-Type: application/offset+octet-stream".to_owned(),
        "X-Requested-With: FPPConnect".to_owned(),
        format!("Upload-Offset: {offset}"),
        format!("Upload-Length: {length}"),
        format!("Upload-Name: {name}"),
    ]
}

impl XLights {
    fn send_piece(&self, name: &str, offset: usize, length: usize, piece: &[u8]) -> Answer {
        let folder = if name.ends_with(".fseq") { "sequences" } else { "music" };
        let headers = piece_headers(name, offset, length);
        self.send(&format!("PATCH /api/file/{folder}"), &headers.each_ref().map(|s| &**s), piece)
    }

    fn send_file(&self, name: &str, bytes: &[u8]) {
        for (index, piece) in bytes.chunks(PIECE).enumerate() {
            self.send_piece(name, index * PIECE, bytes.len(), piece).expect(200);
        }
    }

    fn add_to_playlist(&self, entry: Option<Value>) {
        let mut playlist = self.get_json("/api/playlist/Show").unwrap_or(json!({}));
        let mut entries = playlist["mainPlaylist"].as_array().cloned().unwrap_or_default();
        let is_same = |a: &Value, b: &Value| {
            ["type", "sequenceName", "mediaName"].iter().all(|k| a[k] == b[k])
        };
        let missing = entry.filter(|entry| !entries.iter().any(|other| is_same(entry, other)));
        entries.extend(missing);
        playlist["mainPlaylist"] = if entries.is_empty() { Value::Null } else { entries.into() };
        playlist["name"] = "Show".into();
        self.post("/api/playlist/Show", &playlist).expect(200);
    }

    /// Sends a sequence in which every frame is `show`, sparse and with its song. Returns the files
    /// that xLights found it necessary to send.
    fn connect(&self, show: &[u8], with_controller: bool) -> Vec<&'static str> {
        self.add_to_playlist(None);
        self.get_json("/api/channel/output/universeOutputs").expect("xLights shows an error");
        self.post("/api/channel/output/universeOutputs", &json!({"channelOutputs": []}));
        if with_controller {
            self.auto_upload();
        }
        let info = self.get_json("/api/system/info").unwrap();
        let range = |text: &str| {
            let (first, last) = text.split_once('-').expect("xLights would ask for ever");
            let first: u32 = first.parse().unwrap();
            (first, last.parse::<u32>().unwrap() - first + 1)
        };
        let ranges: Vec<_> =
            info["channelRanges"].as_str().unwrap().split(',').map(range).collect();

        let mut sent = Vec::new();
        let meta = self.get_json(&format!("/api/media/{}/meta", encoded(SONG)));
        if meta.is_none_or(|meta| meta["format"]["size"] != song().len()) {
            self.send_file(SONG, &song());
            sent.push(SONG);
        }
        let wanted = json!({"ID": u64::from_le_bytes(*b"uniqueid").to_string(), "NumFrames": FRAMES,
            "StepTime": 25, "CompressionType": 1, "Version": "2.2",
            "Ranges": ranges.iter().map(|r| json!({"Start": r.0, "Length": r.1})).collect::<Value>()});
        let meta = self.get_json(&format!("/api/sequence/{}/meta", encoded(SEQUENCE)));
        if meta
            .is_none_or(|meta| wanted.as_object().unwrap().iter().any(|(key, v)| meta[key] != *v))
        {
            let part = |&(first, len): &(u32, u32)| show[first as usize..][..len as usize].to_vec();
            let frame: Vec<u8> = ranges.iter().flat_map(part).collect();
            let file = Fseq { ranges, song: Some(r"C:\Show\Noël.wav"), ..Fseq::new(Format::Zstd) };
            self.send_file(SEQUENCE, &file.bytes(&vec![frame; FRAMES]));
            sent.push(SEQUENCE);
        }
        self.add_to_playlist(Some(json!({"type": "both", "enabled": 1, "playOnce": 0,
            "sequenceName": SEQUENCE, "mediaName": SONG, "videoOut": "--Default--", "duration": 1.0})));
        sent
    }
}

/// Every file in the library, hidden ones too.
fn library(node: &Node) -> Vec<String> {
    let entries = fs::read_dir(node.machine.path("sequences")).into_iter().flatten();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn xlights_discovers_a_node_uploads_48_ports_and_sends_a_sequence_that_lights_them() {
    const NODES: usize = 6;
    let computer = discover::computer();
    let machine = Machine::new("");
    let devices = ["a", "b", "c"].map(|name| machine.path(name));
    let board = |device: &std::path::PathBuf| pico(device.to_str().unwrap());
    let outputs: String = devices.iter().map(board).collect();
    machine.write("config.toml", configuration(&(FIRST_STRAND.to_owned() + &outputs)));
    let mut emulator = Emulator::start(&devices, &[]);
    let _node = machine.start();

    // Other controllers have channels before these, and between the two halves.
    let start = |port: usize| 3000 + (port - 1) * NODES * 3 + if port > 24 { 900 } else { 0 };
    let string = |port: usize| {
        let settings = json!({"reverse": port % 2, "nullNodes": port % 3, "colorOrder": "GRB"});
        prop(&format!("Tree-str-{port}"), start(port) as u64 + 1, NODES as u64, port).with(settings)
    };
    let show = Random(15).bytes(6000);
    computer.run(|| {
        let mut xlights = XLights::with(&(1..=48).map(string).collect::<Vec<_>>());
        (xlights.address, _) = discover::broadcast_ping();
        let id = discover::look_at(&xlights)["capeInfo"]["id"].take();
        assert_eq!(id, "pixelbridge-pico-x3");
        (xlights.variant, xlights.ports) = (id.as_str().unwrap().to_owned(), 48);
        xlights.upload();
        assert_eq!(xlights.connect(&show, true), [SONG, SEQUENCE]);
    });
    let files = http::get("/api/files").json();
    let sequence = files["files"].as_array().unwrap().iter().find(|file| file["name"] == SEQUENCE);
    assert_eq!([&sequence.unwrap()["song_file"], &sequence.unwrap()["channels"]], [SONG, "all"]);
    http::as_owner("POST /api/play", r#"{"file": "Show.playlist", "loop": true}"#).expect(204);

    let on_the_wire = |port: usize| {
        let pixels = show[start(port)..][..NODES * 3].chunks(3).map(|rgb| [rgb[1], rgb[0], rgb[2]]);
        let mut pixels: Vec<_> = pixels.collect();
        if port % 2 == 1 {
            pixels.reverse();
        }
        [vec![[0; 3]; port % 3], pixels].concat().concat()
    };
    let lit = kit::try_for(8 * kit::PATIENCE, || {
        emulator.catch_up();
        let is_lit = |port: usize| {
            let wave = emulator.wave((port - 1) / 16, (port - 1) % 16 + 1);
            one_wire::frames("ws2811", wave)
                .unwrap()
                .iter()
                .any(|frame| frame.bytes == on_the_wire(port))
        };
        (1..=48).all(is_lit).then_some(())
    });
    assert!(lit.is_some(), "{:#}", http::get("/api/status").json()["findings"]);
}

#[test]
fn what_is_unchanged_is_skipped_and_a_sparse_file_goes_stale_when_strands_move() {
    let node = start(FIRST_STRAND);
    let (mut xlights, show) = (XLights::with(&[prop("Arch", 301, 10, 1)]), Random(3).bytes(999));
    assert_eq!(xlights.connect(&show, true), [SONG, SEQUENCE]);
    assert_eq!(xlights.connect(&show, true), [""; 0]);
    assert_eq!(library(&node), [SEQUENCE, SONG, "Show.playlist"]);
    assert_eq!(xlights.get_json("/api/playlists").unwrap(), json!(["Show"]));
    assert_says(&last_upload()["ignored"].to_string(), &["UDP Out"]);

    let is_stale = |status: &Value| status["findings"].to_string().contains("stale_sequence");
    xlights.props[0].start = 601;
    xlights.upload();
    assert_says(&http::status_when(is_stale)["findings"].to_string(), &[SEQUENCE, "FPP Connect"]);
    assert_eq!(xlights.connect(&show, false), [SEQUENCE]);
    http::status_when(|status| !is_stale(status));
}

#[test]
fn a_sequence_whose_song_changes_is_in_its_playlist_once() {
    let _node = start(FIRST_STRAND);
    let xlights = XLights::with(&[]);
    for (sequence, song) in [
        ("a.fseq", "old.mp3"),
        ("b.fseq", "film.avi"),
        ("a.fseq", "new.mp3"),
        ("b.fseq", "film.avi"),
    ] {
        xlights.add_to_playlist(Some(
            json!({"type": "both", "sequenceName": sequence, "mediaName": song}),
        ));
    }
    let entries = xlights.get_json("/api/playlist/Show").unwrap()["mainPlaylist"].take();
    let names = entries.as_array().unwrap().iter().map(|e| [&e["sequenceName"], &e["mediaName"]]);
    assert_eq!(json!(names.collect::<Vec<_>>()), json!([["a.fseq", "new.mp3"], ["b.fseq", null]]));
}

#[test]
fn a_file_that_is_broken_off_leaves_nothing_and_can_be_sent_again() {
    let node = start(FIRST_STRAND);
    let (xlights, song) = (XLights::with(&[]), song());
    let headers = piece_headers(SONG, 0, song.len());
    let mut cut =
        xlights.begin("PATCH /api/file/music", &headers.each_ref().map(|s| &**s), song.len());
    cut.write_all(&song[..100]).unwrap();
    kit::wait_for("the part", || library(&node).pop());
    drop(cut);
    kit::wait_for("the part to go", || library(&node).is_empty().then_some(()));

    xlights.send_piece(SONG, 0, song.len(), &song[..100]).expect(200);
    xlights.get(&format!("/api/media/{}/meta", encoded(SONG))).expect(404);
    xlights.send_piece(SONG, 200, song.len(), &song[200..300]).expect(409);
    assert_eq!(library(&node), [""; 0]);

    xlights.send_piece(SONG, 0, song.len(), &song[..100]).expect(200);
    xlights.send_file(SONG, &song);
    assert_eq!(library(&node), [SONG]);
    assert_eq!(fs::read(node.machine.path("sequences").join(SONG)).unwrap(), song);
}

#[test]
fn a_file_that_is_not_what_it_says_or_has_no_place_is_refused_and_the_page_says_why() {
    let node = start(FIRST_STRAND);
    for (name, length, words) in [
        ("../config.fseq", 4, "folder"),
        ("film.avi", 4, "not a sequence or a kind of audio"),
        ("foreign.fseq", 4, "foreign.fseq"),
        ("long.fseq", 3, "long.fseq"),
        ("vast.fseq", 1 << 60, "vast.fseq"),
    ] {
        XLights::with(&[]).send_piece(name, 0, length, b"text").expect(400);
        let file = http::get("/api/xlights").json()["files"][0].take();
        assert_eq!(file["name"], name);
        assert_says(file["refusal"].as_str().unwrap(), &[words]);
    }
    assert_eq!(library(&node), [""; 0]);
}

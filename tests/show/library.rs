//! `/api/files` and `/api/play`.

use std::io::Write;

use kit::http::{self, Answer, TOKEN, as_owner};
use kit::net::{Console, DDP};
use kit::node::Machine;
use serde_json::{Value, json};

use crate::fseq_file::{Format, Fseq};
use crate::rig::*;

fn on_disk(machine: &Machine) -> Vec<String> {
    let entries = machine.path("sequences").read_dir().into_iter().flatten();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

fn begin_upload(name: &str, length: usize) -> std::net::TcpStream {
    let mut stream = http::connect(http::PORT);
    let head = http::head(&format!("PUT /api/files/{name}"), &[&http::bearer(TOKEN)], length);
    stream.write_all(head.as_bytes()).unwrap();
    stream
}

#[test]
fn each_file_is_listed_with_its_length_rate_song_and_channels() {
    let _node = machine("").start();
    assert_eq!(http::get("/api/files").json()["files"], json!([]));
    upload("No%C3%ABl%20%231.fseq", &sequence(1, 80, Some(r"D:\Music\Tones.mp3")));
    upload("tones.m4a", &tones("m4a"));
    let elsewhere = Fseq { step_ms: 50, ranges: vec![(2, 3)], ..Fseq::new(Format::Zstd) };
    upload("part.fseq", &elsewhere.bytes(&[vec![1; 3]]));

    let files = http::get("/api/files").json()["files"].clone();
    let facts = |file: &Value| {
        json!(
            ["name", "kind", "seconds", "fps", "song", "song_file", "channels"]
                .map(|key| &file[key])
        )
    };
    assert_eq!(
        facts(&files[0]),
        json!(["Noël #1.fseq", "sequence", 2.0, 40.0, "Tones.mp3", "tones.m4a", "all"])
    );
    assert_eq!(
        facts(&files[1]),
        json!(["part.fseq", "sequence", 0.05, 20.0, "song.mp3", null, "some"])
    );
    assert!((files[2]["seconds"].as_f64().unwrap() - 1.2).abs() < 0.01, "{}", files[2]);
    wait_for_finding("stale_sequence", &["part.fseq", "strand0", "FPP Connect"]);

    as_owner("DELETE /api/files/part.fseq", "").expect(204);
    as_owner("DELETE /api/files/part.fseq", "").expect(404);
    wait_for_no_finding("stale_sequence");
}

#[test]
fn a_foreign_or_cut_file_is_refused_with_its_cause_and_the_old_one_stays() {
    let node = machine("").start();
    let good = sequence(1, 200, None);
    upload("a.fseq", &good);
    let half = |whole: Vec<u8>| whole[..whole.len() / 2].to_vec();
    for (name, file, cause) in [
        ("a.fseq", half(good.clone()), "truncated"),
        ("a.fseq", b"<?xml version=\"1.0\"?>".to_vec(), "it is XML"),
        ("a.fseq", Vec::new(), "it is empty"),
        ("a.mp3", good.clone(), "not MP3"),
        ("a.mp3", half(tones("mp3")), "cut short"),
        ("a.m4a", half(tones("m4a")), "cut short"),
        ("a.flac", half(tones("flac")), "cut short"),
        ("a.wav", half(wav(8000, 1, 0..16000)), "cut short"),
        ("a.playlist", br#"[{"sequence": "../a.fseq"}]"#.to_vec(), "has a folder"),
    ] {
        as_owner(&format!("PUT /api/files/{name}"), file).expect(422).saying(name).saying(cause);
    }
    assert_eq!(on_disk(&node.machine), ["a.fseq"]);
    assert_eq!(std::fs::read(node.machine.path("sequences/a.fseq")).unwrap(), good);
    for extension in ["mp3", "m4a", "aac", "flac", "ogg"] {
        upload(&format!("a.{extension}"), &tones(extension));
    }
}

#[test]
fn no_name_reaches_outside_the_library_and_changes_need_the_token() {
    let machine = machine("");
    machine.write("outside.fseq", sequence(7, 40, None));
    let (node, file) = (machine.start(), sequence(1, 1, None));
    let absolute = node.machine.path("outside.fseq").display().to_string().replace('/', "%2F");
    for name in [
        "..%2Foutside.fseq",
        "..%5Coutside.fseq",
        &absolute,
        "config.toml",
        ".a.fseq",
        "a%00.fseq",
        "%FF.fseq",
    ] {
        as_owner(&format!("PUT /api/files/{name}"), &file).expect(400);
        as_owner(&format!("DELETE /api/files/{name}"), "").expect(400);
    }
    play("../outside.fseq").expect(400);
    play("outside.fseq").expect(404);
    for request in [
        "PUT /api/files/a.fseq",
        "DELETE /api/files/a.fseq",
        "POST /api/play",
        "DELETE /api/play",
        "POST /api/play/skip",
        "POST /api/play/resume",
    ] {
        http::send(request, &[], &file).expect(401);
    }
    assert!(on_disk(&node.machine).is_empty() && lights(&node.machine).is_empty());
    assert_eq!(std::fs::read(node.machine.path("outside.fseq")).unwrap(), sequence(7, 40, None));
}

#[test]
fn an_upload_that_would_leave_under_200_mb_is_refused_before_it_is_sent() {
    let node = machine("").start();
    let free = http::get("/api/files").json()["free_bytes"].as_u64().unwrap() as usize;
    Answer::read(&mut begin_upload("a.fseq", free - 100_000_000))
        .expect(507)
        .saying("200 MB are kept free");
    assert!(on_disk(&node.machine).is_empty());
}

#[test]
fn a_file_that_is_playing_is_replaced_only_when_whole_and_plays_on_to_its_end() {
    let machine = machine("[show]");
    machine.write("sequences/a.fseq", sequence(1, 60, None));
    machine.write("sequences/.upload-left-by-a-power-cut", "PSEQ");
    let (node, new) = (machine.start(), sequence(2, 60, None));
    let (mut abandoned, mut slow) =
        (begin_upload("a.fseq", new.len()), begin_upload("a.fseq", new.len()));
    let files_on_disk = |count| {
        let is_so = |names: Vec<String>| names.len() == count && !names.concat().contains("power");
        kit::wait_for("the files on disk", || is_so(on_disk(&node.machine)).then_some(()));
    };
    [&mut abandoned, &mut slow]
        .into_iter()
        .for_each(|stream| stream.write_all(&new[..50]).unwrap());
    files_on_disk(3);
    drop(abandoned);
    files_on_disk(2);
    wait_for_light(&node.machine, |light| light.mark == 1 && light.frame > 5);
    slow.write_all(&new[50..]).unwrap();
    Answer::read(&mut slow).expect(204);

    wait_for_light(&node.machine, |light| light.mark == 2);
    let lights = lights(&node.machine);
    let last_old = lights.iter().rfind(|light| light.mark == 1).unwrap();
    assert!(last_old.frame > 40 && lights.is_sorted_by_key(|light| light.mark), "{lights:?}");
    assert_eq!(on_disk(&node.machine), ["a.fseq"]);
}

#[test]
fn files_are_played_skipped_and_stopped_by_hand_and_a_console_comes_first() {
    let node = machine("").start();
    assert!(http::get("/api/status").json()["player"].is_null());
    wait_for_silence("no_show");
    as_owner("POST /api/play/skip", "").expect(409);
    upload("a.fseq", &sequence(1, 4000, None));
    upload("b.fseq", &sequence(2, 4000, None));
    upload("both.playlist", br#"[{"sequence": "a.fseq"}, {"sequence": "b.fseq"}]"#);

    let now_playing = || {
        let player = http::get("/api/status").json()["player"].clone();
        json!([player["file"], player["why"], player["length"], player["seconds"].is_f64()])
    };
    play("both.playlist").expect(204);
    assert_eq!(now_playing(), json!(["a.fseq", "request", 100.0, true]));
    as_owner("POST /api/play/skip", "").expect(204);
    assert_eq!(now_playing(), json!(["b.fseq", "request", 100.0, true]));
    wait_for_light(&node.machine, |light| light.mark == 2);
    as_owner("DELETE /api/play", "").expect(204);
    assert!(http::get("/api/status").json()["player"].is_null());
    wait_for_light(&node.machine, |light| light.mark == 0);

    node.reload(&config("").replace("loss_timeout = 0.5", "loss_timeout = 60"));
    Console::local().send(DDP, &kit::packet::ddp(0, &[9; 3], true));
    wait_for_light(&node.machine, |light| light.mark == 9);
    play("a.fseq").expect(409).saying("console");
}

#[test]
fn the_library_is_in_the_services_folder_unless_the_file_names_another() {
    let machine = machine("");
    let state = machine.path("state");
    let node = machine.start_with(|command| {
        command.env("STATE_DIRECTORY", &state);
    });
    upload("a.fseq", &sequence(1, 1, None));
    node.reload(&config("[player]\nfolder = 'stick'"));
    upload("b.fseq", &sequence(1, 1, None));
    assert!(state.join("sequences/a.fseq").exists() && node.machine.path("stick/b.fseq").exists());

    node.reload(&config("[player]\nfolder = 'config.toml/shows'"));
    as_owner("PUT /api/files/c.fseq", sequence(1, 1, None)).expect(500).saying("`folder`");
}

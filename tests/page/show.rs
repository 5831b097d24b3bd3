//! The library, playing and the schedule.

use kit::Node;
use serde_json::json;

use crate::browser::Browser;
use crate::files::{bring, sequence, song};
use crate::{MARKUP, saved_table, with_token};

#[test]
fn files_are_uploaded_played_scheduled_from_sunset_and_deleted() {
    let browser = Browser::start();
    browser.live_in("Asia/Calcutta");
    let node = Node::start(&format!("{}[player]\naudio = false\n", with_token("ddp_channel = 1")));
    let files = [
        bring(&node, "Carol #1.fseq", sequence(&[9; 6], 300, Some("carol.wav"))),
        bring(&node, "notes.fseq", "not a sequence at all, but long enough to be one"),
        bring(&node, "Bells.fseq", sequence(&[7; 3], 60, Some(&format!("{MARKUP}.mp3")))),
        bring(&node, "carol.wav", song(2)),
    ];
    browser.open_page();
    browser.tap("Show");
    browser.wait_for_text("#playing", "Nothing is playing");
    browser.choose_files("#library-files", &files);
    browser.give_token();
    for words in [
        "5:00 · 20 fps",
        "♪ carol.wav",
        "1 music file",
        "only some of this node’s channels",
        MARKUP,
    ] {
        browser.wait_for_text("#library", words);
    }
    browser.wait_for_text("#uploads .notice", "notes.fseq");
    assert!(!node.machine.path("sequences/notes.fseq").exists());

    browser.tap("Play Carol #1.fseq");
    node.spi(0).wait_for(&[9; 6]);
    browser.wait_for_text("#playing", "Started by hand");
    browser.tap("Stop");
    browser.wait_for_text("#playing", "Nothing is playing");

    browser.tap("Add a show");
    browser.pick("The start goes by", "Sunset");
    browser.pick("Starts", "15 min after");
    browser.tap("Guess from my time zone");
    browser.wait_for_text("dialog", "This is Kolkata");
    browser.tap("Mon");
    browser.pick("First date", "Nov");
    browser.pick("The day, from", "25");
    browser.pick("Playlist", "All 2");
    browser.tap("Play Carol #1.fseq earlier");
    browser.finish("Add show");
    browser.wait_for_text("#schedule", "15 min after sunset");
    browser.wait_for_text("#playing", "Next start");
    let wanted = json!([{
        "name": "Evening", "start": "sunset+15", "end": "22:00", "from": "11-25",
        "days": ["tue", "wed", "thu", "fri", "sat", "sun"], "sequences": ["Carol #1.fseq", "Bells.fseq"],
    }]);
    assert_eq!(json!(saved_table(&node, "show")), wanted);
    assert_eq!(json!(saved_table(&node, "node")), json!({"latitude": 22.53, "longitude": 88.37}));

    browser.tap("Location");
    for pasted in [
        "-33.8688, 151.2093",
        "33°52′08″S 151°12′33″E",
        "-33,8688; 151,2093",
        "https://maps.example/@-33.8688,151.2093,15z",
    ] {
        browser.fill("Longitude", "0");
        browser.fill("Latitude", &format!("{pasted}\t"));
        browser.wait_until("[...document.querySelectorAll('dialog input')].map(box => box.value).join() === '-33.87,151.21'");
    }
    browser.finish("Save");

    browser.tap("Delete Bells.fseq");
    browser.finish("Delete");
    browser.wait_until("!document.querySelector('#library').innerText.includes('Bells')");
    assert!(!node.machine.path("sequences/Bells.fseq").exists());
}

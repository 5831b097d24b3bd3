//! The text editor, and backups.

use kit::http::{TOKEN, get, put};
use kit::net::{Console, SACN};
use kit::packet::sacn;
use kit::process::Signal;
use kit::{Node, wait_for};

use crate::browser::Browser;
use crate::files::bring;
use crate::{saved, with_token};

pub const TEXT_BOX: &str = "The configuration, in TOML";
pub const BACKSPACE: &str = "\u{E003}";

fn open_editor(browser: &Browser) {
    browser.open_page();
    browser.tap("Node");
    browser.tap("Edit as text");
}

/// Types at the end of the line before `[web]`, which is in the strand's table.
pub fn add_to_strand(browser: &Browser, line: &str) {
    browser.tap(TEXT_BOX);
    browser.evaluate(
        "(box => box.setSelectionRange(...Array(2).fill(box.value.indexOf('[web]') - 1)))\
         (document.querySelector('#config'))",
    );
    browser.press(TEXT_BOX, line);
}

fn edit(browser: &Browser) -> String {
    browser.evaluate("document.querySelector('#config').value").as_str().unwrap().to_owned()
}

#[test]
fn a_bad_edit_is_shown_at_its_line_and_a_good_one_reaches_the_lights() {
    let browser = Browser::start();
    let node = Node::start(&with_token(""));
    Console::local().send(SACN, &sacn(1, 0, &[200; 6]));
    open_editor(&browser);
    add_to_strand(&browser, "brightness = 500");
    assert!(!edit(&browser).contains(TOKEN));
    browser.tap("Save and apply");
    browser.give_token();
    let line = 1 + edit(&browser).lines().position(|line| line == "brightness = 500").unwrap();
    browser.wait_for_text("#config-message", &format!("Line {line}: “brightness” cannot be 500"));
    assert_eq!(browser.evaluate("document.querySelector('#bad-line').checkVisibility()"), true);
    assert_eq!(saved(&node, "config.toml"), with_token(""));
    browser.look("editor");

    add_to_strand(&browser, BACKSPACE);
    browser.tap("Save and apply");
    browser.wait_for_text("#config-message", "Saved and applied");
    node.spi(0).wait_for(&[100; 6]);
    assert_eq!(
        saved(&node, "config.toml"),
        with_token("\nbrightness = 50").replace("50\n\n", "50\n")
    );
    browser.finish("Close");
    assert!(!browser.text("#configuration").contains("Not saved"));

    browser.tap("Download backup");
    let backup = browser.downloaded("config.toml");
    assert!(backup.contains("brightness = 50") && !backup.contains(TOKEN), "{backup}");
    put(with_token("")).expect(200);
    browser.tap("Edit as text");
    browser.wait_until("document.querySelector('#config')?.value.includes('brightness') === false");
    browser.finish("Close");
    let as_notepad_saves = format!("\u{FEFF}{}", backup.replace('\n', "\r\n"));
    let bytes: Vec<u8> = as_notepad_saves.encode_utf16().flat_map(u16::to_le_bytes).collect();
    browser.choose_files("#restore-file", &[bring(&node, "backup.toml", bytes)]);
    browser.tap("Save and apply");
    wait_for("the backup", || (get("/api/config").text() == backup).then_some(()));
}

#[test]
fn an_edit_outlives_a_lost_node_a_closed_page_and_someone_elses_save() {
    let browser = Browser::start();
    let node = Node::start(&with_token(""));
    open_editor(&browser);
    add_to_strand(&browser, "gamma = 2.2");

    // Like a node out of range, it neither answers nor refuses.
    node.signal(Signal::SIGSTOP);
    browser.wait_for_text("#lost", "Lost contact with the node");
    node.signal(Signal::SIGCONT);
    browser.wait_until("document.querySelector('#lost') === null");

    open_editor(&browser);
    browser.wait_for_text("#config-message", "an edit that you did not save");
    put(with_token("reverse = true")).expect(200);
    browser.wait_for_text("#config-message", "has changed since you began");
    browser.tap("Discard edit");
    browser.finish("Go back");
    browser.tap("Save and apply");
    browser.give_token();
    browser.wait_for_text("#config-message", "You can save yours anyway");
    assert_eq!(saved(&node, "config.toml"), with_token("reverse = true"));
    browser.tap("Save mine anyway");
    browser.wait_for_text("#config-message", "Saved and applied");
    assert!(saved(&node, "config.toml").contains("gamma = 2.2"));
    assert_eq!(saved(&node, "config.toml.previous"), with_token("reverse = true"));
}

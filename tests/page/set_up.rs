//! The forms for ports and strands, and the helpers that end in a saved setting.

use kit::Node;
use kit::http::{get, status_when};

use crate::browser::Browser;
use crate::yard::yard;
use crate::{saved, saved_strands, with_token};

#[test]
fn the_helpers_light_the_wire_and_save_the_order_and_the_length() {
    let browser = Browser::start();
    let node = Node::start(&with_token(""));
    browser.open_page();
    browser.tap("Set up");
    browser.tap("Edit strand0");
    browser.give_token();

    // These pixels take green, then blue, then red.
    browser.tap("Find the colour order");
    for (wire, seen) in [([true, false, false], "Green"), ([false, true, false], "Blue")] {
        node.spi(0).wait_until(|sent| sent.bytes.iter().take(3).map(|&level| level > 0).eq(wire));
        browser.tap(seen);
    }
    browser.wait_for_text("#toast", "order");
    assert_eq!(saved_strands(&node, &["order"]), ["GBR"]);

    browser.tap("Find the last pixel");
    const RIGHT_ARROW: &str = "\u{E014}";
    browser.press("The bright pixel", &RIGHT_ARROW.repeat(4));
    browser.tap("One pixel back");
    let brightest = |levels: &[u8]| {
        levels.chunks(3).enumerate().max_by_key(|(_, pixel)| pixel[0]).map(|(at, _)| at + 1)
    };
    node.spi(0).wait_until(|sent| brightest(&sent.bytes) == Some(5));
    browser.finish("Save 5 pixels");
    assert_eq!(saved_strands(&node, &["order", "pixels"]), ["GBR 5"]);
    status_when(|status| status["strands"][0]["state"] != "test");
}

#[test]
fn strands_are_grown_copied_moved_swapped_and_removed_and_history_brings_all_back() {
    let browser = Browser::start();
    let node = Node::start(&yard(4, 2));
    let layout = || saved_strands(&node, &["name", "port", "ddp_channel"]);
    browser.open_page();
    browser.tap("Set up");
    browser.tap("Edit prop 2");
    browser.give_token();
    browser.fill("Pixels", "60");
    browser.wait_for_text("dialog .notice.warn", "prop 3");
    browser.tap("Renumber the 2 strands after it");
    browser.finish("Save");
    assert_eq!(layout(), ["prop 1 1 1", "prop 2 1 151", "prop 3 2 331", "prop 4 2 481"]);

    browser.tap("Edit prop 2");
    browser.finish("Move nearer");
    browser.tap("Edit prop 4");
    browser.finish("Copy to port 3");
    browser.tap("Edit prop 3");
    browser.finish("Remove");
    assert_eq!(layout(), ["prop 2 1 151", "prop 1 1 1", "prop 4 2 481", "prop 5 3 631"]);

    browser.tap("Check cables");
    status_when(|status| status["strands"][0]["state"] == "test");
    browser.pick("The number that prop 4 shows", "Shows 3");
    browser.wait_for_text("#toast", "Undo");
    assert_eq!(layout()[2..], ["prop 4 3 481", "prop 5 2 631"]);
    assert_eq!(get("/api/status").json()["strands"][0]["state"], "test");
    browser.finish("Done");

    browser.tap("Add a strand on port 1");
    browser.fill("Name", "Wreath");
    browser.tap("Close");
    browser.finish("Go back");
    browser.finish("Add strand");
    assert_eq!(layout()[4], "Wreath 1 781");

    browser.tap("Fill ports");
    browser.tap("1");
    browser.pick("Colour order", "BRG");
    browser.finish("Fill ports");
    assert_eq!(
        saved_strands(&node, &["pixels", "order"]),
        ["60 BRG", "50 BRG", "50 -", "50 -", "50 BRG"]
    );

    browser.tap("History");
    browser.wait_for_text("#versions", "In force");
    browser.evaluate("document.querySelector('#versions li:last-child button').click()");
    browser.wait_for_text(".output", "prop 3");
    assert_eq!(saved(&node, "config.toml"), yard(4, 2));
}

#[test]
fn two_hundred_strands_on_48_ports_take_a_line_a_port_and_any_can_be_found() {
    let browser = Browser::start();
    let node = Node::start(&yard(200, 48));
    browser.open_page();
    browser.tap("Set up");
    browser.wait_until("document.querySelectorAll('.ports > li').length === 48");
    assert!(browser.evaluate("document.querySelectorAll('*').length").as_u64() < Some(700));
    browser.look("48-ports");

    browser.fill("Find a strand", "177");
    browser.tap("Edit prop 177");
    browser.give_token();
    browser.tap("Colour");
    browser.fill("Brightness", "30 %");
    browser.finish("Save");
    let line = "ddp_channel = 26401\n";
    assert_eq!(
        saved(&node, "config.toml"),
        yard(200, 48).replace(line, &format!("{line}brightness = 30\n"))
    );
}

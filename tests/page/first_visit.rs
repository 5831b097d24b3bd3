//! From the package's first configuration to pixels on a Pico's pins, without the text editor.

use crate::browser::Browser;
use crate::files::xlights_show;
use crate::new_node::{NewNode, PICO};
use crate::{MARKUP, saved, saved_strands, saved_table};

fn connect_the_pico(browser: &Browser) {
    browser.open_page();
    browser.wait_for_text("#guide", "Get started");
    browser.look("first-visit");
    browser.tap("Connect your pixels");
    browser.give_token();
    browser.wait_for_text("dialog", "Plugged in");
    browser.look("add-output");
    browser.tap("Raspberry Pi Pico");
    browser.finish("Add output");
}

#[test]
fn the_forms_take_a_new_node_to_pixels_on_a_pico() {
    let browser = Browser::start();
    let mut new = NewNode::start();
    connect_the_pico(&browser);

    browser.tap("Edit first");
    browser.fill("Name", "Roofline");
    browser.pick("Chip", "WS2811");
    browser.fill("Pixels", "5O");
    browser.wait_for_text("#strand-pixels-mistake", "5O");
    browser.look("mistake");
    browser.fill("Pixels", "4");
    browser.pick("Colour order", "BGR");
    browser.finish("Save");

    browser.tap("Fill ports");
    browser.tap("3");
    browser.tap("4");
    browser.fill("Pixels", "2");
    browser.pick("Colour order", "RGB");
    browser.fill("Names begin with", "Arch");
    browser.wait_for_text("#outcome", "8 pixels on pico");
    browser.look("fill");
    browser.finish("Fill ports");
    for words in ["GP0", "GP2", "channels 1–12", "channels 13–18", "channels 19–24", " fps"] {
        browser.wait_for_text(".output", words);
    }

    let channels: Vec<u8> = (1..=24).collect();
    let roofline = [3, 2, 1, 6, 5, 4, 9, 8, 7, 12, 11, 10];
    new.expect_pixels(&channels, &[(1, &roofline), (3, &channels[12..18]), (4, &channels[18..])]);
    assert_eq!(saved_strands(&new.node, &["name", "idle"]), ["Roofline -", "Arch 3 -", "Arch 4 -"]);
    assert_eq!(saved_table(&new.node, "output")[0]["device"].as_str(), Some(PICO));
    assert!(saved(&new.node, "config.toml").starts_with("# This node's configuration."));
}

#[test]
fn an_import_takes_a_new_node_to_pixels_on_a_pico() {
    let browser = Browser::start();
    let mut new = NewNode::start();
    let [networks, effects] =
        xlights_show(&new.node, &[("Arch", 1, 3), (MARKUP, 1, 1), ("Star", 2, 2)]);
    connect_the_pico(&browser);
    let before = saved(&new.node, "config.toml");

    browser.tap("xLights");
    browser.choose_files("#import-files", &[effects]);
    browser.choose_files("#import-files", &[networks]);
    browser.pick("Which controller does this node replace?", "Yard");
    for words in ["3 added", "1 removed", MARKUP] {
        browser.wait_for_text("dialog", words);
    }
    assert_eq!(saved(&new.node, "config.toml"), before);
    browser.finish("Apply");
    browser.wait_for_text(".output", MARKUP);
    assert_eq!(browser.evaluate("document.querySelectorAll('img').length"), 1);
    assert_eq!(saved_strands(&new.node, &["name"]), ["Arch", MARKUP, "Star"]);

    let channels: Vec<u8> = (1..=18).collect();
    new.expect_pixels(&channels, &[(1, &channels[..12]), (2, &channels[12..])]);
    browser.tap("Undo the last change");
    browser.wait_for_text(".chain", "first");
    assert_eq!(saved(&new.node, "config.toml"), before);
}

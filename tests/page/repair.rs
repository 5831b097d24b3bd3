//! Getting a node out of trouble from the page, and keeping the page within reach.

use kit::Node;
use kit::http::{bearer, send, status_when};
use kit::net::ip;
use kit::node::Machine;

use crate::browser::Browser;
use crate::editor::{BACKSPACE, add_to_strand};
use crate::{saved, with_token};

#[test]
fn a_broken_file_is_mended_on_the_page_which_also_has_the_log_and_the_checks() {
    let browser = Browser::start();
    let broken = with_token("nulls = 5O").replace("5O\n\n", "5O\n");
    let node = Machine::new(&broken).start_with(|command| _ = command.arg("--recover"));
    let line = 1 + broken.lines().position(|line| line == "nulls = 5O").unwrap();
    browser.open_page();
    browser.wait_for_text("#recovery", &format!("Line {line}: "));
    browser.look("recovery");
    browser.tap("Mend the file");
    browser.give_token();
    browser.wait_for_text("#config-message", &format!("Line {line}: "));
    add_to_strand(&browser, BACKSPACE);
    browser.tap("Save and apply");
    browser.wait_until("document.querySelector('#recovery') === null");
    assert_eq!(saved(&node, "config.toml"), broken.replace("5O", "5"));
    status_when(|status| status["strands"][0]["name"] == "strand0");
    browser.finish("Close");

    browser.tap("Node");
    browser.tap("Log");
    browser.wait_for_text("#log", "ready.");
    browser.look("log");
    browser.finish("Close");
    browser.tap("Check this Pi");
    browser.wait_for_text("#checks", "spidev0.0");
    browser.look("checks");
}

#[test]
fn the_token_can_be_changed_and_a_save_that_would_lose_the_page_asks_first() {
    let browser = Browser::start();
    let config = format!("{}listen = \"0.0.0.0:8080\"\n", with_token(""));
    let node = Node::start(&config);
    ip("address add 192.168.1.50/32 dev lo");
    browser.visit("http://192.168.1.50:8080/#node");
    browser.tap("This page");
    browser.give_token();
    browser.fill("Address and port", "127.0.0.1:8080");
    browser.tap("Save");
    browser.wait_for_text("dialog + dialog", "You would lose this page");
    browser.look("out-of-reach");
    browser.finish("Go back");
    browser.tap("Close");
    browser.finish("Discard");
    assert_eq!(saved(&node, "config.toml"), config);

    browser.tap("Change the token");
    browser.fill("New token", "a longer secret");
    browser.finish("Change token");
    send("GET /api/auth", &[&bearer("a longer secret")], "").expect(204);
    browser.tap("Name");
    browser.fill("Name", "Back yard");
    browser.finish("Save");
    browser.wait_for_text("h1", "Back yard");
}

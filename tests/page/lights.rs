//! Watching the lights, testing and dimming them, and who may do so.

use std::io::Write;
use std::net::TcpListener;

use kit::http::{get, status_when};
use kit::net::{Console, SACN};
use kit::packet::{Sacn, sacn};
use kit::{Node, wait_for};
use serde_json::json;

use crate::browser::Browser;
use crate::{MARKUP, large_show, saved, saved_table, strand, with_token};

/// Waits until the first strand's picture has these colours, at the middle of each light.
#[track_caller]
fn wait_for_lights(browser: &Browser, colours: &[[u8; 3]]) {
    browser.wait_until(&format!(
        "(canvas => {}.every((colour, index) => colour.join() === canvas.getContext('2d')\
         .getImageData((index + 0.5) * canvas.height, canvas.height / 2, 1, 1).data.slice(0, 3).join()))\
         (document.querySelector('canvas'))",
        json!(colours)
    ));
}

#[test]
fn the_picture_follows_the_console_and_a_test_pattern_gives_way_to_it_again() {
    let browser = Browser::start();
    let node = Node::start(&with_token(""));
    browser.open_page();
    browser.wait_for_text("#verdict", "Waiting for a console");
    Console::local().send(SACN, &sacn(1, 0, &[255, 0, 0, 0, 0, 255]));
    wait_for_lights(&browser, &[[255, 0, 0], [0, 0, 255]]);
    Console::local().send(SACN, &sacn(1, 1, &[0, 255, 0, 255, 255, 0]));
    wait_for_lights(&browser, &[[0, 255, 0], [255, 255, 0]]);

    browser.tap("Test strand0");
    browser.fill("Token", "a guess");
    browser.tap("Unlock");
    browser.wait_for_text("dialog", "not this node’s token");
    browser.finish("Close");
    browser.tap("Test strand0");
    browser.give_token();
    browser.tap("White");
    node.spi(0).wait_for(&[255; 6]);
    wait_for_lights(&browser, &[[255; 3]; 2]);
    browser.wait_for_text("#verdict", "Testing strand0");
    browser.finish("Close");
    browser.tap("Stop test");
    node.spi(0).wait_for(&[0, 255, 0, 255, 255, 0]);

    browser.tap("Test all");
    for pattern in ["Rainbow", "Chase", "Red, green, blue", "Count", "Match", "Dark"] {
        browser.tap(pattern);
        browser.wait_for_text("#patterns [aria-pressed=true]", pattern);
    }
}

#[test]
fn dragging_the_brightness_shows_at_once_and_letting_go_saves_once() {
    let browser = Browser::start();
    let node = Node::start(&with_token(""));
    Console::local().send(SACN, &sacn(1, 0, &[200; 6]));
    browser.open_page();
    browser.tap("Lights on or off");
    browser.give_token();
    status_when(|status| status["lights_on"] == false);
    browser.wait_for_text("#master", "Off");
    node.spi(0).wait_for(&[0; 6]);
    browser.tap("Lights on or off");
    browser.wait_for_text("#master", "100%");

    let slide = |event: &str, percent: u8| {
        browser.evaluate(&format!(
            "Object.assign(document.querySelector('#brightness'), {{value: {percent}}})\
             .dispatchEvent(new Event('{event}'))"
        ))
    };
    for percent in [75, 50, 25] {
        slide("input", percent);
        node.spi(0).wait_for(&[2 * percent; 6]);
    }
    assert_eq!(saved(&node, "config.toml"), with_token(""));
    slide("change", 25);
    wait_for("the save", || saved(&node, "config.toml").contains("brightness").then_some(()));
    assert_eq!(saved_table(&node, "node")["brightness"].as_integer(), Some(25));
    assert_eq!(saved(&node, "config.toml.previous"), with_token(""));
}

#[test]
fn a_read_only_page_says_how_to_set_a_token_and_shows_outside_names_as_text() {
    let browser = Browser::start();
    let _node = Node::start(&strand("max_current_ma = 60").replace("strand0", MARKUP));
    browser.open_page();
    let (console, desk) = (Console::local(), Sacn { name: MARKUP.into(), ..Sacn::default() });
    let mut sequence = 0_u8;
    wait_for("the source and the finding", || {
        sequence = sequence.wrapping_add(1);
        console.send(SACN, &desk.data(1, sequence, &[255; 6]));
        console.send(SACN, &desk.data(9, sequence, &[255; 6]));
        (browser.text("#sources").contains(MARKUP)
            && browser.text("#findings").contains("universe 9"))
        .then_some(())
    });
    for words in [MARKUP, "Limited", "About 60 mA of 60 mA"] {
        browser.wait_for_text("#strands", words);
    }
    browser.wait_for_text("#outputs", "Limited");
    assert_eq!(browser.evaluate("document.querySelectorAll('main img').length"), 0);

    browser.tap("Test all");
    browser.wait_for_text("dialog", "config.toml. If it has a [web] already");
    browser.wait_for_text("dialog", "[web]\ntoken = \"");
    browser.look("read-only");
}

#[test]
fn a_large_show_makes_a_small_page_in_which_any_strand_can_be_found() {
    let browser = Browser::start();
    let _node = Node::start(&large_show());
    browser.open_page();
    browser.wait_for_text("#page-range", "1–20 of 500");
    browser.wait_for_text("#strands", "A sample of 300 pixels");
    browser.look("large");
    assert!(browser.evaluate("document.querySelectorAll('*').length").as_u64() < Some(600));
    let largest = "Math.max(...performance.getEntriesByType('resource')\
                   .filter(entry => /status|pixels/.test(entry.name)).map(entry => entry.transferSize))";
    assert!((1..20_000).contains(&browser.evaluate(largest).as_u64().unwrap()));

    browser.tap("Next strands");
    browser.wait_for_text("#strands .name", "prop 21");
    browser.fill("Find a strand", "499");
    browser.wait_for_text("#strands .name", "prop 499");
}

#[test]
fn another_site_in_the_same_browser_can_neither_change_nor_read_the_node() {
    let browser = Browser::start();
    let node = Node::start(&with_token(""));
    browser.open_page();
    browser.tap("Unlock");
    browser.give_token();

    let other_site = TcpListener::bind("127.0.0.1:8000").unwrap();
    let visit = std::thread::spawn(move || {
        let (mut stream, _) = other_site.accept().unwrap();
        stream.peek(&mut [0]).unwrap();
        let page = "HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nContent-Length: 2\r\n\r\nhi";
        stream.write_all(page.as_bytes()).unwrap();
        stream
    });
    browser.visit("http://127.0.0.1:8000/");
    drop(visit.join());
    let attempt = |path: &str, options: serde_json::Value| {
        let request = format!("fetch('http://127.0.0.1:8080{path}', {options})");
        browser.evaluate(&format!("{request}.then(() => 'answered', () => 'blocked')"))
    };
    assert_eq!(browser.text("body"), "hi");
    assert_eq!(attempt("/api/config", json!({})), "blocked");
    assert_eq!(attempt("/api/config", json!({"method": "PUT", "body": strand("")})), "blocked");
    let body = r#"{"pattern": "white"}"#;
    attempt(
        "/api/test",
        json!({"method": "POST", "mode": "no-cors", "credentials": "include", "body": body}),
    );
    assert_eq!(get("/api/status").json()["strands"][0]["state"], "waiting");
    assert_eq!(saved(&node, "config.toml"), with_token(""));
    assert!(browser.errors().iter().any(|error| error.to_string().contains("CORS")));
}

//! The page, used as a person would.

use std::io::Write;
use std::net::TcpListener;

use kit::net::{Console, SACN};
use kit::packet::{Sacn, sacn};
use kit::process::Signal;
use kit::{Node, wait_for};
use serde_json::json;

use crate::browser::Browser;
use crate::http::{get, put};
use crate::{TOKEN, large_show, saved, strand, with_token};

pub fn unlock(browser: &Browser) {
    browser.type_into("#token", TOKEN);
    browser.click("#unlock-submit");
    browser.wait_until("document.querySelector('#lock').textContent === 'Lock'");
}

/// Types at the end of the line before `[web]`, which is in the strand's table.
pub fn add_to_strand(browser: &Browser, line: &str) {
    browser.click("#config");
    browser.evaluate(
        "(box => box.setSelectionRange(...Array(2).fill(box.value.indexOf('[web]') - 1)))\
         (document.querySelector('#config'))",
    );
    browser.type_into("#config", line);
}

fn edit(browser: &Browser) -> String {
    browser.evaluate("document.querySelector('#config').value").as_str().unwrap().to_owned()
}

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

    browser.click("#strands .test");
    browser.type_into("#token", "a guess");
    browser.click("#unlock-submit");
    browser.wait_for_text("#unlock-error", "not this node’s token");
    browser.click("#unlock-cancel");
    browser.click("#strands .test");
    unlock(&browser);
    browser.click("#patterns [value=white]");
    node.spi(0).wait_for(&[255; 6]);
    wait_for_lights(&browser, &[[255; 3]; 2]);
    browser.wait_for_text("#verdict", "Testing strand0");
    browser.click("#stop-test");
    node.spi(0).wait_for(&[0, 255, 0, 255, 255, 0]);

    browser.click("#test-all");
    let patterns =
        browser.evaluate("[...document.querySelectorAll('#patterns button')].map(b => b.value)");
    for pattern in patterns.as_array().unwrap() {
        browser.click(&format!("#patterns [value={pattern}]"));
        browser.wait_until(&format!(
            "!!document.querySelector('[value={pattern}][aria-pressed=true]')"
        ));
    }
}

#[test]
fn a_bad_edit_is_shown_at_its_line_and_a_good_one_reaches_the_lights() {
    let browser = Browser::start();
    let node = Node::start(&with_token(""));
    Console::local().send(SACN, &sacn(1, 0, &[200; 6]));
    browser.open_page();
    assert!(!edit(&browser).contains(TOKEN));

    add_to_strand(&browser, "brightness = 500");
    browser.click("#save");
    unlock(&browser);
    let line = 1 + edit(&browser).lines().position(|line| line == "brightness = 500").unwrap();
    browser.wait_for_text("#config-message", &format!("Line {line}: “brightness” cannot be 500"));
    assert_eq!(browser.evaluate("document.querySelector('#bad-line').checkVisibility()"), true);
    assert_eq!(saved(&node, "config.toml"), with_token(""));

    const BACKSPACE: &str = "\u{E003}";
    add_to_strand(&browser, BACKSPACE);
    browser.click("#save");
    browser.wait_for_text("#config-message", "Saved and applied");
    node.spi(0).wait_for(&[100; 6]);
    assert_eq!(
        saved(&node, "config.toml"),
        with_token("\nbrightness = 50").replace("50\n\n", "50\n")
    );
    assert_eq!(browser.text("#unsaved"), "");

    browser.click("#backup");
    let backup = browser.downloaded("config.toml");
    assert!(backup.contains("brightness = 50") && !backup.contains(TOKEN), "{backup}");
    put(with_token("")).expect(200);
    browser.wait_until("!document.querySelector('#config').value.includes('brightness')");
    let as_notepad_saves = format!("\u{FEFF}{}", backup.replace('\n', "\r\n"));
    let bytes: Vec<u8> = as_notepad_saves.encode_utf16().flat_map(u16::to_le_bytes).collect();
    node.machine.write("backup.toml", bytes);
    browser.choose_file("#restore-file", &node.machine.path("backup.toml"));
    browser.click("#save");
    wait_for("the backup", || (get("/api/config").text() == backup).then_some(()));
}

#[test]
fn an_edit_outlives_a_lost_node_a_closed_page_and_someone_elses_save() {
    let browser = Browser::start();
    let node = Node::start(&with_token(""));
    browser.open_page();
    add_to_strand(&browser, "gamma = 2.2");

    // Like a node out of range, it neither answers nor refuses.
    node.signal(Signal::SIGSTOP);
    browser.wait_for_text("#lost", "Lost contact with the node");
    browser.screenshot("lost");
    node.signal(Signal::SIGCONT);
    browser.wait_until("document.querySelector('#lost').hidden");

    browser.open_page();
    browser.wait_for_text("#config-message", "an edit that you did not save");
    put(with_token("reverse = true")).expect(200);
    browser.wait_for_text("#config-message", "has changed since you began");
    browser.click("#discard");
    browser.answer(false);
    browser.click("#save");
    unlock(&browser);
    browser.wait_for_text("#overwrite", "Save mine anyway");
    assert_eq!(saved(&node, "config.toml"), with_token("reverse = true"));
    browser.click("#overwrite");
    browser.wait_for_text("#config-message", "Saved and applied");
    assert!(saved(&node, "config.toml").contains("gamma = 2.2"));
    assert_eq!(saved(&node, "config.toml.previous"), with_token("reverse = true"));
}

#[test]
fn a_read_only_page_says_how_to_set_a_token_and_shows_outside_names_as_text() {
    const MARKUP: &str = "<img src=x onerror=alert(1)>";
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

    browser.click("#test-all");
    browser.wait_for_text("#set-token", "config.toml. If it has a [web] already");
    browser.wait_for_text("#set-token", "[web]\ntoken = \"");
    browser.screenshot("read-only");
}

#[test]
fn a_large_show_makes_a_small_page_in_which_any_strand_can_be_found() {
    let browser = Browser::start();
    let _node = Node::start(&large_show());
    browser.open_page();
    browser.wait_for_text("#page-range", "1–20 of 500");
    browser.wait_for_text("#strands", "A sample of 300 pixels");
    browser.screenshot("large");
    assert!(browser.evaluate("document.querySelectorAll('*').length").as_u64() < Some(600));
    let largest = "Math.max(...performance.getEntriesByType('resource')\
                   .filter(entry => /status|pixels/.test(entry.name)).map(entry => entry.transferSize))";
    assert!((1..20_000).contains(&browser.evaluate(largest).as_u64().unwrap()));

    browser.click("#page-on");
    browser.wait_for_text("#strands .name", "prop 21");
    browser.type_into("#filter", "499");
    browser.wait_for_text("#strands .name", "prop 499");
}

#[test]
fn another_site_in_the_same_browser_can_neither_change_nor_read_the_node() {
    let browser = Browser::start();
    let node = Node::start(&with_token(""));
    browser.open_page();
    browser.click("#lock");
    unlock(&browser);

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

//! How soon a large node's ports can be edited on a phone: `cargo bench --bench page`.
//! Run tests/setup/web first, for Chromium.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/page/browser.rs"]
mod browser;
#[path = "../tests/page/yard.rs"]
mod yard;

use browser::Browser;
use kit::{Node, percentile};
use serde_json::json;
use yard::yard;

const PORTS: usize = 48;
const STRANDS: [usize; 2] = [1, 200];
const ROUNDS: usize = 5;

/// The milliseconds since the page was asked for, once its ports have been drawn.
const DRAWN_AT: &str = "new Promise(function check(done) {
    if (document.querySelector('.ports > li')) setTimeout(() => done(performance.now()));
    else requestAnimationFrame(() => check(done));
})";

/// In a new browser, so that nothing is cached.
fn load_ms(strands: usize, slowdown: u32) -> f64 {
    let browser = Browser::start();
    let _node = Node::start(&yard(strands, PORTS));
    browser.emulate("setCPUThrottlingRate", json!({"rate": slowdown}));
    // Chromium is still busy starting.
    std::thread::sleep(std::time::Duration::from_secs(1));
    browser.visit("http://127.0.0.1:8080/#set-up");
    browser.evaluate(DRAWN_AT).as_f64().unwrap()
}

fn main() {
    for slowdown in [1, 4] {
        let rounds = [(); ROUNDS].map(|()| STRANDS.map(|strands| load_ms(strands, slowdown)));
        let [small, large] = [0, 1].map(|size| percentile(rounds.map(|round| round[size]), 0.5));
        println!(
            "processor slowed {slowdown} times: {} strands in {large:.0} ms, {:.2} times that of one",
            STRANDS[1],
            large / small
        );
    }
}

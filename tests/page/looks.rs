//! A small show, on a phone and a desktop, light and dark. The screenshots go to target/tmp/page.

use std::time::Duration;

use kit::Node;
use kit::net::{Console, DDP, SACN, ip};
use kit::packet::{Sacn, ddp};

use crate::TOKEN;
use crate::browser::{Browser, DESKTOP, PHONE};
use crate::page::{add_to_strand, unlock};

const GARDEN: &str = r#"[node]
name = "Front garden"

[[output]]
name = "house"
type = "spi"
device = "/dev/spidev0.0"

[[output]]
name = "lawn"
type = "virtual"
max_current_ma = 10000

[[strand]]
name = "Roofline"
output = "house"
chip = "ws2812b"
pixels = 150
universe = 1

[[strand]]
name = "Porch"
output = "house"
chip = "ws2812b"
pixels = 50
universe = 2
max_current_ma = 1500

[[strand]]
name = "Tree"
output = "lawn"
chip = "ws2811"
pixels = 300
ddp_channel = 1

[[strand]]
name = "Candy canes"
output = "lawn"
port = 2
chip = "ge"
pixels = 50
universe = 3
"#;

fn levels(pixels: usize, colour: impl Fn(usize) -> [u8; 3]) -> Vec<u8> {
    (0..pixels).flat_map(colour).collect()
}

/// Sends 40 frames a second until `is_over`, from a console, its standby and a DDP player.
fn perform(is_over: impl Fn() -> bool, [main, standby, player]: [Console; 3]) {
    const FRAME: Duration = Duration::from_millis(25);
    const MOST_FRAMES: u32 = 40 * 300;
    let wave = |at: usize| (255.0 * (0.5 + 0.5 * (at as f64 * 0.084).cos()).powi(3)) as u8;
    let universes = [
        levels(150, |at| [wave(at), wave(at + 50), wave(at + 25)]),
        levels(50, |_| [255, 170, 60]),
        levels(50, |at| if at / 3 % 2 == 0 { [255, 0, 0] } else { [255; 3] }),
    ];
    let tree =
        levels(300, |at| if at * at % 37 < 3 { [255, 170, 0] } else { [0, wave(at * 2) / 2, 0] });
    let desk = Sacn { name: b"xLights".into(), ..Sacn::default() };
    let spare = Sacn { name: b"QLC+".into(), cid: 2, priority: 50, ..Sacn::default() };
    let start = std::time::Instant::now();
    for frame in (0..MOST_FRAMES).take_while(|_| !is_over()) {
        for (universe, levels) in (1..).zip(&universes) {
            main.send(SACN, &desk.data(universe, frame as u8, levels));
        }
        standby.send(SACN, &spare.data(2, frame as u8, &[9; 150]));
        player.send(DDP, &ddp(0, &tree, true));
        std::thread::sleep((FRAME * frame).saturating_sub(start.elapsed()));
    }
}

#[test]
fn the_page_fits_a_phone_and_a_desktop_in_light_and_dark() {
    let browser = Browser::start();
    let _node = Node::start(&format!("{GARDEN}\n[web]\ntoken = \"{TOKEN}\"\n"));
    let senders = ["192.168.1.20", "192.168.1.31", "192.168.1.40"].map(|address| {
        ip(&format!("address add {address}/32 dev lo"));
        Console::at(address, 0)
    });
    let show = std::sync::Arc::new(());
    let audience = std::sync::Arc::downgrade(&show);
    std::thread::spawn(move || perform(|| audience.strong_count() == 0, senders));

    browser.open_page();
    browser.wait_for_text("#verdict", "The show is running");
    // By then the rates have settled.
    browser.wait_until("/Up for (?![0-3] second)/.test(document.body.innerText)");
    browser.wait_until("!/\\b0 fps/.test(document.body.innerText)");
    for words in ["xLights", "sACN · 192.168.1.20 · priority 100 · 3 universes", "Outranked", "DDP"]
    {
        browser.wait_for_text("#sources", words);
    }
    let look = |name: &str, screen: (u32, u32), scheme: &str| {
        browser.prefer(scheme);
        browser.resize(screen);
        browser.wait_until(
            "[...document.querySelectorAll('canvas')].every(canvas => canvas.width === 2 * canvas.clientWidth)",
        );
        assert_eq!(
            browser.evaluate(
                "document.documentElement.scrollWidth <= document.documentElement.clientWidth"
            ),
            true,
            "{name}"
        );
        browser.screenshot(&format!("{name}-{scheme}"));
    };
    look("phone", PHONE, "dark");
    look("desktop", DESKTOP, "dark");
    look("desktop", DESKTOP, "light");
    look("narrow", (320, 2000), "light");

    browser.click("#strands li:nth-child(2) .test");
    unlock(&browser);
    browser.click("#patterns [value=count]");
    browser.wait_for_text("#verdict", "Testing Porch");
    add_to_strand(&browser, "colour = \"rgb\"");
    browser.click("#save");
    browser.wait_for_text("#config-message", "Unknown key “colour”");
    look("busy-phone", (PHONE.0, 2500), "light");
    look("busy-desktop", (DESKTOP.0, 1800), "dark");
}

//! A small show, on a phone and a desktop, light and dark. The manual's pictures are taken here.

use std::time::Duration;

use kit::Node;
use kit::http::{TOKEN, put};
use kit::net::{Console, DDP, SACN, ip};
use kit::packet::{Sacn, ddp};

use crate::browser::{Browser, DESKTOP, PHONE};
use crate::files::{bring, sequence, song, xlights_show};
use crate::new_node::{NewNode, PICO};

const NARROW: (u32, u32) = (320, 900);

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
            "[...document.querySelectorAll('canvas')].every(canvas => canvas.width === devicePixelRatio * canvas.clientWidth)",
        );
        browser.look(&format!("{name}-{scheme}"));
    };
    look("phone", PHONE, "dark");
    look("desktop", DESKTOP, "dark");
    look("narrow", NARROW, "light");
    for section in ["Set up", "xLights", "Show", "Node"] {
        browser.tap(section);
        browser.wait_until("document.querySelector('canvas, .loading') === null");
        look(&format!("narrow {section}"), NARROW, "light");
    }
}

#[test]
fn the_way_from_a_layout_to_a_schedule_fits_a_phone() {
    let browser = Browser::start();
    let new = NewNode::start();
    put(format!(
        "[node]\nname = 'Front garden'\nlatitude = 51.5\nlongitude = -0.1\n[player]\naudio = false\n\
         [xlights]\nupload = true\nlisten = '127.0.0.1:8081'\n\
         [[output]]\nname = 'pico'\ntype = 'board'\nmodel = 'pico'\ndevice = '{PICO}'\n\
         [[strand]]\nname = 'Roofline'\noutput = 'pico'\nchip = 'ws2811'\npixels = 100\nddp_channel = 1\n"
    ))
    .expect(200);
    browser.open_page();
    browser.tap("Unlock");
    browser.give_token();
    let look = |name: &str| {
        browser.evaluate("document.querySelector('#toast .round')?.click()");
        browser.evaluate("scrollTo(0, 0)");
        browser.look(name);
    };

    browser.tap("xLights");
    browser.wait_for_text("#upload", "UDP Out, Models and Proxies are ignored");
    look("xlights");
    let models = [("Roofline", 1, 150), ("Left arch", 2, 50), ("Right arch", 2, 50)];
    browser.choose_files("#import-files", &xlights_show(&new.node, &models));
    browser.pick("Which controller does this node replace?", "Yard");
    browser.wait_for_text("dialog", "2 added");
    look("import");
    browser.finish("Apply");
    browser.wait_for_text(".output", "Running");
    look("set-up");
    browser.tap("Edit Roofline");
    look("strand");
    browser.tap("Find the colour order");
    look("helper");
    browser.finish("Close");
    browser.finish("Close");

    browser.tap("Show");
    let songs = [("Carol of the Bells", 172), ("Jingle Bells", 131), ("Silent Night", 204)];
    let files = songs.map(|(name, seconds)| {
        let music = format!("{name}.wav");
        let lights = sequence(&[0; 750], seconds, Some(&music));
        [bring(&new.node, &format!("{name}.fseq"), lights), bring(&new.node, &music, song(1))]
    });
    browser.choose_files("#library-files", files.as_flattened());
    browser.wait_for_text("#library", "3 music files");
    look("library");
    browser.tap("Add a show");
    browser.pick("The start goes by", "Sunset");
    browser.pick("First date", "Nov");
    browser.pick("The day, from", "25");
    browser.pick("Last date", "Jan");
    browser.pick("The day, until", "6");
    browser.pick("Playlist", "All 3");
    browser.evaluate("document.querySelector('dialog .body').scrollTo(0, 0)");
    look("schedule");
}

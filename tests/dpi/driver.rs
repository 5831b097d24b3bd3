//! The node as an ordinary user on a real DRM driver.

use std::time::Duration;

use kit::Random;
use kit::dpi::{self, Picture, Scanner, Vm};
use kit::http::{self, TOKEN};
use kit::net::Console;

const PIXELS: usize = 800;
const STRAND: (&str, usize, usize) = ("ws2811", PIXELS, 3);
const PATIENCE: Duration = Duration::from_secs(120);

/// Waits for a mode of this many lines of pixels. Returns its totals, and its frames a second.
fn wait_for_mode(vm: &mut Vm, pixels: usize) -> ((usize, usize), f64) {
    let mode = kit::try_for(PATIENCE, || Some(vm.mode()).filter(|mode| mode[5] == pixels + 1));
    let [khz, .., across, _, _, _, down] =
        mode.unwrap_or_else(|| panic!("no mode was set:\n{}", vm.run("cat /tmp/log")));
    assert_eq!(khz, 38_400);
    ((across, down), 1000.0 * khz as f64 / (across * down) as f64)
}

fn channels(scanner: &Scanner, picture: &Picture) -> Vec<u8> {
    scanner.decode(picture, &vec![STRAND.0; scanner.ports()]).unwrap().concat()
}

/// Sends a frame until it is scanned out, since the emulated network may drop packets.
fn show(vm: &mut Vm, scanner: &Scanner, total: (usize, usize), frame: &[u8]) {
    let console = Console::local();
    let shown = kit::try_for(PATIENCE, || {
        dpi::send_frame(&console, frame);
        std::thread::sleep(Duration::from_millis(200));
        (channels(scanner, &vm.picture(total)) == frame).then_some(())
    });
    assert!(shown.is_some(), "the frame never showed:\n{}", vm.run("cat /tmp/log"));
}

#[test]
fn scans_out_24_and_48_ports_of_800_pixels_at_40_fps_and_stops_low() {
    let (direct, latched) = (dpi::direct_24(), dpi::latched_48());
    let short = dpi::config(&direct, &[("ws2811", 100, 3)]);
    let files = [
        ("direct.toml", &*dpi::config(&direct, &[STRAND; 24])),
        ("short.toml", &short),
        ("latched.toml", &dpi::config(&latched, &[STRAND; 48])),
    ];
    let (mut vm, mut random) = (Vm::boot(&files, &[]), Random(16));
    vm.run("cp /direct.toml /tmp/config.toml");
    let node = vm.start("lights", "pixelbridge run --config /tmp/config.toml", "log");
    vm.wait_for_log("log", "ready.");
    let status = vm.run(&format!("cat /proc/{node}/status"));
    assert!(status.contains("Uid:\t1000") && status.contains("CapEff:\t0000000000000000"));
    let reload = |vm: &mut Vm, name: &str| {
        vm.run(&format!("cp /{name}.toml /tmp/config.toml; kill -HUP {node}"));
    };

    let mut show_full_frames = |vm: &mut Vm, scanner: &Scanner| {
        let (total, frames_per_second) = wait_for_mode(vm, PIXELS);
        assert!(frames_per_second >= 40.0, "{frames_per_second} fps");
        // Enough that each buffer is drawn over an older frame.
        for _ in 0..4 {
            show(vm, scanner, total, &random.bytes(scanner.ports() * PIXELS * 3));
        }
        total
    };
    show_full_frames(&mut vm, &direct);

    reload(&mut vm, "short");
    let (total, frames_per_second) = wait_for_mode(&mut vm, 100);
    assert!(frames_per_second > 299.0, "{frames_per_second} fps");
    show(&mut vm, &direct, total, &Random(1).bytes(300));

    reload(&mut vm, "latched");
    let total = show_full_frames(&mut vm, &latched);

    assert_eq!(vm.run(&format!("kill {node}; wait {node}; echo $?")), "0");
    assert!(vm.picture(total).pixels.iter().all(|&pixel| pixel == 0), "a pin was left high");
    let log = vm.run("cat /tmp/log");
    assert!(!log.contains("ERROR"), "{log}");
}

#[test]
fn colour_dithering_limits_tests_and_the_page_work_as_on_any_output() {
    let scanner = dpi::direct_24();
    let config = dpi::config(&scanner, &[("ws2811", 1, 3); 3])
        .replace("port = 1\n", "port = 1\norder = \"BGR\"\nbrightness = 50\n")
        .replace("port = 2\n", "port = 2\nbrightness = 50\ndither = true\n")
        .replace("port = 3\n", "port = 3\npixel_ma = 600\nmax_current_ma = 200\n");
    let config = format!("[web]\nlisten = \"0.0.0.0:8080\"\ntoken = \"{TOKEN}\"\n\n{config}");
    let mut vm = Vm::boot(&[("config.toml", &config)], &[]);
    vm.start("lights", "pixelbridge run --config /config.toml", "log");
    vm.wait_for_log("log", "ready.");
    let ((total, _), console) = (wait_for_mode(&mut vm, 63), Console::local());
    let mut wait_for = |what: &str, is_it: &dyn Fn(&[u8]) -> bool| {
        let mut seen = Vec::new();
        let found = kit::try_for(PATIENCE, || {
            dpi::send_frame(&console, &[20, 40, 60, 101, 0, 0, 255, 255, 255]);
            seen = channels(&scanner, &vm.picture(total));
            (seen.len() == 9 && is_it(&seen)).then_some(())
        });
        assert!(found.is_some(), "{what}: {seen:?}");
    };
    wait_for("the order and the brightness", &|levels| levels[..3] == [30, 20, 10]);
    wait_for("the limit", &|levels| levels[6..].iter().all(|level| (84..=85).contains(level)));
    wait_for("the step below", &|levels| levels[3] == 50);
    wait_for("the step above", &|levels| levels[3] == 51);

    http::as_owner("POST /api/test", r#"{"pattern": "red", "strand": "port 1"}"#).expect(204);
    wait_for("the test", &|levels| levels[..3] == [0, 0, 128]);
    http::status_when(|status| status["outputs"][0]["state"] == "running");
    http::as_owner("GET /api/settings", "").expect(200).saying("GPIO5 (pin 29)");
    http::get("/api/pixels").saying("800000");
}

#[test]
fn says_what_keeps_it_from_the_card_and_goes_on_when_that_ends() {
    let scanner = dpi::direct_24();
    let named = dpi::config(&scanner, &[("ws2811", 100, 3)]);
    let files = [
        ("named.toml", &*named),
        ("unnamed.toml", &named.replace("device = \"/dev/dri/card0\"\n", "")),
        ("missing.toml", &named.replace("card0", "card7")),
        ("no-card.toml", &named.replace("dri/card0", "null")),
    ];
    let mut vm = Vm::boot(&files, &[]);
    for (user, file, words) in [
        ("guest", "named", "may not open /dev/dri/card0, which needs the `video` group"),
        ("guest", "unnamed", "may not open /dev/dri/card0"),
        ("lights", "unnamed", "(DPI) is not turned on. Run `sudo pixelbridge doctor --fix`"),
        ("lights", "missing", "/dev/dri/card7 does not exist"),
        ("lights", "no-card", "/dev/null is not a card with a DPI connector"),
    ] {
        let node = vm.start(user, &format!("pixelbridge run --config /{file}.toml"), "log");
        vm.wait_for_log("log", words);
        vm.run(&format!("kill {node}; wait {node}; rm /tmp/log"));
    }

    // Whoever opens a card first is its master, as a desktop would be.
    let holder = vm.run("exec 3<>/dev/dri/card0; sleep 9999 & echo $!; exec 3>&-");
    vm.start("lights", "pixelbridge run --config /named.toml", "log");
    vm.wait_for_log("log", "another program, such as a desktop, holds /dev/dri/card0");
    vm.run(&format!("kill {holder}"));
    let (total, _) = wait_for_mode(&mut vm, 100);
    show(&mut vm, &scanner, total, &Random(2).bytes(300));
}

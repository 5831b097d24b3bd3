//! `doctor --fix`, and then a reboot.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use super::tree::*;
use crate::{PACKAGED_CONFIG, assert_has, board_config};

const MODELS: [&str; 4] = [ZERO_2, PI_3, PI_4, PI_5];
const WITH_SERIAL_CONSOLE: &str = "console=serial0,115200 console=tty1 rootwait\n";
const HCIUART: &str = "etc/systemd/system/multi-user.target.wants/hciuart.service";

fn dmx(device: &str) -> String {
    format!("[[output]]\nname = \"dmx\"\ntype = \"dmx\"\ndevice = \"{device}\"\nuniverse = 400\n")
}

/// As a new card is after its first boot.
fn booted(model: &str, config: &str) -> Tree {
    let tree = Tree::fresh(model, config);
    tree.0.write(CMDLINE_TXT, WITH_SERIAL_CONSOLE);
    fs::create_dir_all(tree.0.path(HCIUART).parent().unwrap()).unwrap();
    symlink("/lib/systemd/system/hciuart.service", tree.0.path(HCIUART)).unwrap();
    tree.boot();
    tree
}

#[track_caller]
fn assert_nothing_to_report(tree: &Tree) {
    let report = tree.doctor(0);
    assert!(report.lines().all(|line| line.starts_with("ok")), "{report}");
}

#[test]
fn one_fix_and_one_reboot_leave_each_pi_with_nothing_to_report() {
    let preview = "[[output]]\nname = \"o\"\ntype = \"virtual\"\n[[strand]]\nname = \"s\"\n\
                   output = \"o\"\nchip = \"ws2811\"\npixels = 50000\nuniverse = 10\n";
    let config = ws2812b(900) + preview + &dmx("/dev/ttyAMA0");
    for model in MODELS {
        let (fixed, typed) = (booted(model, &config), booted(model, &config));
        assert_has(&fixed.fix(0), "sudo reboot");
        typed.mend(&typed.doctor(if model == PI_5 { 4 } else { 5 }));
        let files = |tree: &Tree| [CONFIG_TXT, CMDLINE_TXT].map(|file| tree.read(file));
        assert_eq!(files(&fixed), files(&typed), "the printed commands do the same");
        assert_eq!(fixed.0.path(HCIUART).is_symlink(), model == PI_5);

        let before = files(&fixed);
        assert!(!fixed.fix(0).contains("wrote"));
        fixed.boot();
        assert_nothing_to_report(&fixed);
        assert_eq!(fixed.fix(0).trim(), "ok       nothing is wrong here");
        assert_eq!(files(&fixed), before);
    }
}

#[test]
fn a_new_card_is_made_ready_for_an_spi_strand_that_the_page_adds_later() {
    for model in MODELS {
        let tree = booted(model, PACKAGED_CONFIG).with_package();
        assert_has(&tree.doctor(0), "sudo pixelbridge doctor --fix");
        tree.fix(0);
        tree.boot();
        assert_nothing_to_report(&tree);
        tree.0.write("etc/pixelbridge/config.toml", ws2812b(5000));
        assert_nothing_to_report(&tree);
    }
}

#[test]
fn each_file_is_kept_as_it_was_and_no_copy_is_ever_overwritten() {
    let tree = booted(PI_4, &ws2812b(900));
    let legacy = b"# Fa\xE7ade\r\ndtparam=audio=on\r\n";
    tree.0.write(CONFIG_TXT, legacy);
    assert_has(&tree.fix(0), "kept as /boot/firmware/config.txt.before-pixelbridge");
    let bytes = |ending: &str| fs::read(tree.0.path(&format!("{CONFIG_TXT}{ending}"))).unwrap();
    assert!(bytes("").starts_with(legacy));
    assert_eq!(tree.read(&format!("{CMDLINE_TXT}.before-pixelbridge")), WITH_SERIAL_CONSOLE);

    tree.0.write(CONFIG_TXT, "dtparam=spi=off\n");
    tree.fix(0);
    assert_eq!(bytes(".before-pixelbridge"), legacy);
    assert_eq!(bytes(".before-pixelbridge-2"), b"dtparam=spi=off\n");
}

#[test]
fn a_missing_boot_file_is_not_made_up() {
    let tree = booted(PI_5, &ws2812b(900));
    fs::remove_file(tree.0.path(CMDLINE_TXT)).unwrap();
    assert_has(&tree.fix(1), "It was not fixed: /boot/firmware/cmdline.txt");
    assert!(!tree.0.path(CMDLINE_TXT).exists());
}

#[test]
fn dmx_is_steered_off_the_mini_uart_and_the_debug_connector() {
    for (model, device, words) in [
        (PI_3, "/dev/ttyS0", "two stop bits"),
        (PI_5, "/dev/serial0", "the debug connector"),
        (PI_5, "/dev/ttyS0", "not on the header"),
    ] {
        let tree = booted(model, &dmx(device));
        let report = tree.fix(1);
        assert!(
            report.contains(words) && report.contains("`device = \"/dev/ttyAMA0\"`"),
            "{report}"
        );
        tree.0.write("config.toml", dmx("/dev/ttyAMA0"));
        tree.boot();
        assert_nothing_to_report(&tree);
    }

    // As raspi-config leaves it: serial0 is there, but it is the mini UART.
    let tree = Tree::fresh(PI_4, &dmx("/dev/serial0"));
    tree.0.write(CONFIG_TXT, "enable_uart=1\n");
    tree.boot();
    assert_has(&tree.doctor(1), r"\ndtoverlay=disable-bt\n");
    tree.fix(0);
    tree.boot();
    assert_nothing_to_report(&tree);
}

#[test]
fn the_service_is_given_its_group_but_never_one_that_the_configuration_picks() {
    let tree = Tree::fresh(PI_5, &ws2812b(50)).with_spi(65_536).with_package();
    let group = tree.0.root().metadata().unwrap().gid();
    tree.chmod("dev/spidev0.0", 0o660);
    tree.0.write("etc/group", format!("spi:x:{group}:pi\npixelbridge:x:64999:\n"));
    fs::remove_file(tree.0.path("etc/pixelbridge/config.toml")).unwrap();
    symlink("../../config.toml", tree.0.path("etc/pixelbridge/config.toml")).unwrap();
    let mode = || tree.0.path("config.toml").metadata().unwrap().mode();
    let before = mode();
    tree.fix(1);
    assert_has(&tree.read("etc/group"), ":pi,pixelbridge\n");
    assert_has(&tree.read("etc/group.before-pixelbridge"), ":pi\n");
    assert_eq!(mode(), before, "a link is not followed");

    let tree = Tree::fresh(PI_5, &board_config("/dev/mmcblk0", "")).with_spi(65_536).with_package();
    tree.0.write("dev/mmcblk0", "");
    tree.chmod("dev/mmcblk0", 0o600);
    assert_has(&tree.fix(1), "may not open /dev/mmcblk0");
    assert!(!tree.0.path("etc/udev").exists());
}

#[test]
fn a_configuration_that_everyone_may_read_is_shut() {
    let tree = Tree::fresh(PI_5, PACKAGED_CONFIG).with_spi(65_536).with_package();
    // The service is this test's own user, the only one that it can give a file to.
    let root = tree.0.root().metadata().unwrap();
    tree.0.write(
        "etc/passwd",
        format!("pixelbridge:x:{}:{}::/:/bin/false\n", root.uid(), root.gid()),
    );
    tree.chmod("etc/pixelbridge", 0o755);
    tree.chmod("etc/pixelbridge/config.toml", 0o644);
    assert_has(&tree.fix(0), "every user may read the token");
    let mode = |path: &str| tree.0.path(path).metadata().unwrap().mode() & 0o777;
    assert_eq!([mode("etc/pixelbridge"), mode("etc/pixelbridge/config.toml")], [0o750, 0o640]);
    assert_nothing_to_report(&tree);
}

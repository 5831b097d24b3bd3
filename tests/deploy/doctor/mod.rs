//! `pixelbridge doctor`, on made-up trees. Where it can, a test runs the commands that it is given.

mod boot;
mod fix;
mod tree;

use std::fs;
use std::os::unix::fs::symlink;

use kit::node::spi_strand;
use kit::process::{output, refusal};
use pixelbridge_link::pico::PICO;
use tree::*;

use crate::boards::Board;
use crate::flash::plug_in;
use crate::{PACKAGED_CONFIG, assert_has, board_config};

#[test]
fn its_commands_make_a_fresh_pi_3_4_or_5_ready_for_a_long_strand() {
    for (model, problems, clock) in [
        (PI_3, 3, "\n[all]\ncore_freq=250\n"),
        (PI_4, 3, "\n[all]\ncore_freq=500\ncore_freq_min=500\n"),
        (PI_5, 2, ""),
    ] {
        let tree = Tree::fresh(model, &ws2812b(900));
        let report = tree.doctor(problems);
        assert_has(&report, &format!("this is a Raspberry Pi {model}\n"));
        tree.mend(&report);
        assert_eq!(
            tree.read(CONFIG_TXT),
            format!("{FRESH_CONFIG_TXT}\n[all]\ndtparam=spi=on\n{clock}")
        );
        assert_eq!(tree.read(CMDLINE_TXT), format!("{CMDLINE} spidev.bufsiz=65536\n"));

        let before_reboot = tree.doctor(1);
        assert!(before_reboot.contains("sudo reboot") && !before_reboot.contains("tee"));
        assert_has(&tree.with_spi(65_536).doctor(0), "nothing is wrong");
    }
}

#[test]
fn the_packages_boot_settings_suit_every_model() {
    let others = [
        "Zero 2 W Rev 1.0",
        "Zero W Rev 1.1",
        "2 Model B Rev 1.1",
        "400 Rev 1.0",
        "Compute Module 4",
    ];
    for model in [PI_3, PI_4, PI_5].into_iter().chain(others) {
        let tree = Tree::fresh(model, &ws2812b(5000));
        tree.0.write(
            CONFIG_TXT,
            [FRESH_CONFIG_TXT, include_str!("../../../deploy/boot.txt")].concat(),
        );
        tree.0.write(CMDLINE_TXT, "rootwait spidev.bufsiz=65536\n");
        assert_has(&tree.doctor(1), "though config.txt turns it on");
    }
}

#[test]
fn config_txt_is_read_as_the_firmware_reads_it() {
    for (model, text, is_steady) in [
        (PI_3, "core_freq=250", true),
        (PI_3, "\u{FEFF}core_freq=250 # for pixels\r\n", true),
        (PI_3, "#core_freq=250", false),
        (PI_3, "core_freq=250\ncore_freq=400", false),
        (PI_3, "core_freq=400\ncore_freq_min=400", true),
        (PI_3, "[pi4]\ncore_freq=250", false),
        (PI_3, "[pi4]\n[pi3+]\ncore_freq=250", true),
        ("3 Model B Rev 1.2", "[pi3+]\ncore_freq=250", false),
        (PI_3, "[none]\n[pi3]\ncore_freq=250", false),
        (PI_3, "include extra.txt", true),
        (PI_3, "include config.txt\ninclude config.txt", false),
        (PI_4, "core_freq=500", false),
        (PI_4, "[cm4]\ncore_freq=500\ncore_freq_min=500", false),
        ("Compute Module 4 Rev 1.0", "[cm4]\ncore_freq=500\ncore_freq_min=500", true),
    ] {
        let tree = Tree::fresh(model, &ws2812b(50)).with_spi(4096);
        tree.0.write(CONFIG_TXT, text);
        tree.0.write("boot/firmware/extra.txt", "core_freq=250\n");
        println!("{model}: {text:?}");
        tree.doctor(usize::from(!is_steady));
    }
}

#[test]
fn a_chip_with_a_clock_line_needs_no_steady_clock() {
    Tree::fresh(PI_3, &spi_strand(0, "ws2801", 50, "universe = 1")).with_spi(4096).doctor(0);
}

#[test]
fn a_small_bufsiz_is_replaced_on_the_one_line_of_an_older_system() {
    let tree = Tree::fresh(PI_5, &ws2812b(900)).with_spi(8192);
    fs::remove_dir_all(tree.0.path("boot/firmware")).unwrap();
    tree.0.write("boot/cmdline.txt", "quiet spidev.bufsiz=8192 rootwait\r\n");
    tree.mend(&tree.doctor(1));
    assert_eq!(tree.read("boot/cmdline.txt"), "quiet rootwait spidev.bufsiz=65536\n");
    assert_has(&tree.doctor(1), "8192 until the next boot");
}

#[test]
fn the_packages_bufsiz_is_no_reason_to_promise_that_a_reboot_will_do() {
    let tree = Tree::fresh(PI_5, &ws2812b(900)).with_spi(4096);
    tree.0.write("lib/modprobe.d/pixelbridge.conf", include_str!("../../../deploy/modprobe.conf"));
    tree.0.write("sys/module/spidev/initstate", "live\n");
    let report = tree.doctor(1);
    assert!(report.contains("spidev.bufsiz=65536") && !report.contains("next boot"), "{report}");
}

#[test]
fn another_bus_gets_the_overlay_for_that_model() {
    let config = spi_strand(3, "ws2801", 50, "universe = 1");
    assert_has(&Tree::fresh(PI_3, &config).doctor(1), "this model has no such bus");
    assert_has(&Tree::fresh(PI_4, &config).doctor(1), r"\ndtoverlay=spi3-1cs\n");
    assert_has(&Tree::fresh(PI_5, &config).doctor(1), r"\ndtoverlay=spi3-1cs-pi5\n");
}

#[test]
fn a_broken_configuration_is_shown_at_its_line_and_the_pi_is_still_checked() {
    let report = Tree::fresh(PI_4, &ws2812b(50).replace("pixels", "pixles")).doctor(1);
    for words in ["config.toml:10", "did you mean `pixels`", "dtparam=spi=on", "core_freq_min=500"]
    {
        assert_has(&report, words);
    }
}

#[test]
fn a_large_show_is_given_a_receive_buffer_that_holds_it() {
    let config = "[[output]]\nname = \"o\"\ntype = \"virtual\"\n[[strand]]\nname = \"s\"\noutput = \"o\"\n\
                  chip = \"ws2811\"\npixels = 50000\nuniverse = 1\n";
    let tree = Tree::fresh(PI_5, config);
    tree.mend(&tree.doctor(1));
    for settings in [
        &tree.read("etc/sysctl.d/99-pixelbridge.conf"),
        include_str!("../../../deploy/60-pixelbridge.conf"),
    ] {
        tree.0.write("proc/sys/net/core/rmem_max", settings.rsplit('=').next().unwrap());
        tree.doctor(0);
    }
}

#[test]
fn it_judges_devices_by_the_services_rights_not_its_own() {
    let tree = Tree::fresh(PI_5, &ws2812b(50)).with_spi(4096).with_package();
    tree.chmod("dev/spidev0.0", 0o660);
    tree.doctor(0);
    tree.chmod("dev/spidev0.0", 0o600);
    assert_has(
        &tree.doctor(1),
        r#"echo 'KERNEL=="spidev0.0", GROUP="spi", MODE="0660"' | sudo tee"#,
    );
    tree.chmod("dev/spidev0.0", 0o660);
    tree.0.write("etc/group", tree.read("etc/group").replace(",pixelbridge", ""));
    // It has lost its way into its own folder too.
    assert_has(&tree.doctor(2), "sudo adduser pixelbridge spi\n");
}

#[test]
fn the_service_must_reach_its_files_and_keep_its_token() {
    let show = |path: &str| {
        format!(
            "{}[show]\nsequences = [\"{path}\"]\n",
            spi_strand(0, "ws2801", 5, "ddp_channel = 1")
        )
    };
    let tree = Tree::fresh(PI_5, PACKAGED_CONFIG).with_package();
    for (folder, file, words) in [
        (0o770, 0o600, "the service may not read"),
        (0o750, 0o660, "the web page cannot save"),
        (0o770, 0o640, "the web page cannot save"),
        (0o775, 0o664, "every user may read the token"),
    ] {
        tree.chmod("etc/pixelbridge", folder);
        tree.chmod("etc/pixelbridge/config.toml", file);
        assert_has(&tree.doctor(1), words);
    }

    // The second problem is that there is no sequence to play.
    let tree = Tree::fresh(PI_5, &show("/home/nobody/it's here")).with_spi(4096).with_package();
    tree.chmod("dev/spidev0.0", 0o660);
    assert_has(&tree.doctor(2), r"'/home/nobody/it'\''s here' /var/lib/pixelbridge/sequences/");
    tree.0.write("etc/pixelbridge/config.toml", show("carol.fseq"));
    tree.0.write("etc/pixelbridge/carol.fseq", "");
    tree.chmod("etc/pixelbridge/carol.fseq", 0o600);
    assert_has(&tree.doctor(2), "sudo chmod -R a+rX /etc/pixelbridge/carol.fseq");
}

#[test]
fn a_service_that_has_stopped_is_a_problem() {
    let tree = Tree::fresh(PI_4, PACKAGED_CONFIG).with_package();
    fs::create_dir_all(tree.0.path("run/systemd/system")).unwrap();
    assert_has(&tree.doctor(1), "sudo systemctl enable --now pixelbridge");
    tree.0.write("proc/70/cgroup", "0::/system.slice/pixelbridge.service\n");
    tree.doctor(0);
}

#[test]
fn each_board_is_asked_what_it_is() {
    let tree = Tree::fresh(PI_5, &board_config("/dev/ttyACM0", "model = \"uno\""));
    let (pico, blank) = (Board::with_firmware(PICO), Board::silent());
    plug_in(&tree.0, "dev/serial/by-id/usb-Arduino", &blank);
    let report = tree.doctor(1);
    assert_has(&report, "/dev/ttyACM0 does not exist");
    assert_has(&report, "device = \"/dev/serial/by-id/usb-Arduino\"");

    plug_in(&tree.0, "dev/ttyACM0", &pico);
    assert_has(&tree.doctor(1), "set `model = \"pico\"`");
    tree.0.write("config.toml", board_config("/dev/ttyACM0", ""));
    assert_has(&tree.doctor(0), "Pico with 16 ports");
    tree.0.write("config.toml", board_config("/dev/serial/by-id/usb-Arduino", "model = \"uno\""));
    assert_has(
        &tree.doctor(1),
        "sudo pixelbridge flash uno --device /dev/serial/by-id/usb-Arduino",
    );
}

#[test]
fn a_port_that_something_else_uses_is_a_problem() {
    let line =
        "[[output]]\nname = \"dmx\"\ntype = \"dmx\"\ndevice = \"/dev/ttyAMA0\"\nuniverse = 1\n";
    let (tree, uart) = (Tree::fresh(PI_5, line), Board::silent());
    tree.0.write("dev/ttyAMA0", "");
    tree.doctor(0);
    tree.0.write("proc/consoles", "tty1   -WU (EC  p  )    4:1\nttyAMA0   -W- (E  p a)  204:64\n");
    tree.0.write(CMDLINE_TXT, "console=ttyAMA0,115200 rootwait\n");
    tree.mend(&tree.doctor(1));
    assert!(tree.read(CMDLINE_TXT).starts_with("rootwait"));
    assert_has(&tree.doctor(1), "the kernel's console until the next boot");

    tree.0.write("config.toml", line.replace("AMA", "USB"));
    plug_in(&tree.0, "dev/ttyUSB0", &uart);
    plug_in(&tree.0, "proc/70/fd/3", &uart);
    tree.0.write("proc/70/comm", "ModemManager\n");
    assert_has(&tree.doctor(1), "sudo systemctl disable --now ModemManager");
}

#[test]
fn a_board_that_a_running_node_holds_is_not_disturbed() {
    let pico = Board::with_firmware(PICO);
    let node = kit::Node::start(&board_config(pico.path(), ""));
    let hellos = || pico.state.lock().unwrap().hellos;
    kit::wait_for("the node to greet the board", || (hellos() > 0).then_some(()));
    let holder = format!("in use by pixelbridge (process {})", node.id());
    assert_has(
        &output(&mut node.machine.command(&["doctor"])),
        &format!("{holder}, so it was left alone"),
    );
    assert_has(&refusal(&mut node.machine.command(&["flash"])), &holder);

    // A user who is not root sees only the lock.
    let tree = Tree::fresh(PI_5, &board_config("/dev/ttyACM0", ""));
    plug_in(&tree.0, "dev/ttyACM0", &pico);
    symlink("/proc/locks", tree.0.path("proc/locks")).unwrap();
    tree.0.write(&format!("proc/{}/comm", node.id()), "pixelbridge\n");
    assert_has(&tree.doctor(0), &holder);
}

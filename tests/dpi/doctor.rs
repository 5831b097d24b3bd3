//! `doctor` and `doctor --fix` with a DPI output.

use kit::node::spi_strand;

use crate::check::{dmx, hat};
use crate::pi_tree::{CARD, CMDLINE_TXT, CONFIG_TXT, OVERLAY, Tree};

const ZERO_2: &str = "Zero 2 W Rev 1.0";
const PI_3: &str = "3 Model B Plus Rev 1.3";
const PI_4: &str = "4 Model B Rev 1.4";
const PI_5: &str = "5 Model B Rev 1.0";

const NOT_SET_UP: &str = "(DPI) is not set up";
const CONSOLE: &str = "text console or a splash screen";
const REBOOT: &str = "not ready until the next boot";
const DISPLAY_LINES: &str = "\
dtoverlay=vc4-kms-dpi-generic,rgb888,clock-frequency=38400000
dtparam=hactive=1152,hfp=0,hsync=1,hbp=0
dtparam=vactive=801,vfp=1,vsync=1,vbp=8
dtoverlay=pixelbridge-dpi
";

fn ready(model: &str, keys: &str) -> Tree {
    let tree = Tree::fresh(model, &hat(keys, &[""]));
    tree.fix();
    tree.reboot();
    tree.assert_problems(&[]);
    tree
}

#[test]
fn one_fix_and_a_reboot_make_each_pi_ready_for_24_ports() {
    for model in [ZERO_2, PI_3, PI_4, PI_5] {
        let tree = Tree::fresh(model, &hat("hat = \"dpipixels-24\"", &[""]));
        tree.add_to_config_txt("dtparam=spi=on\ndtparam=i2c_arm=on");
        let (before, serial) = (tree.read(CONFIG_TXT), "the serial console takes GPIO14 (pin 8)");
        let problems = [NOT_SET_UP, CONSOLE, "SPI takes GPIO10 (pin 19)", serial];
        tree.assert_problems(&problems[..if model == PI_5 { 3 } else { 4 }]);

        tree.fix();
        let kept = before.replace("dtparam=spi", "#dtparam=spi");
        assert_eq!(tree.read(CONFIG_TXT), format!("{kept}\n[all]\n{DISPLAY_LINES}"));
        let words = tree.read(CMDLINE_TXT);
        assert!(words.ends_with("console=tty1 root=PARTUUID=1234-02 rootwait fbcon=map:9\n"));
        assert_eq!(words.contains("console=serial0"), model == PI_5, "{words}");
        tree.assert_problems(&[REBOOT]);

        assert!(tree.reboot().into_iter().eq(4..=27));
        let report = tree.assert_problems(&[]);
        assert!(report.contains("/dev/dri/card1 is on, and user pixelbridge may open it"));
        let fixed = tree.read(CONFIG_TXT);
        tree.fix();
        assert_eq!(tree.read(CONFIG_TXT), fixed);
    }
}

#[test]
fn the_overlay_is_what_dtc_makes_of_its_source() {
    let tree = ready(PI_4, "pins = [19, 18]\nlatches = [5]");
    let source = r#"/dts-v1/; /plugin/;
        / { compatible = "brcm,bcm2835"; };
        &gpio { pins: pixelbridge_dpi_pins { brcm,pins = <5 18 19>; brcm,function = <6>; }; };
        &dpi { pinctrl-names = "default"; pinctrl-0 = <&pins>; };"#;
    tree.0.write("source.dts", source);
    assert_eq!(
        tree.tool(&format!("dtc -q -I dtb -O dts {OVERLAY}")),
        tree.tool("dtc -q -O dtb source.dts | dtc -q -I dtb -O dts")
    );
}

#[test]
fn only_the_outputs_pins_are_taken_and_a_change_of_them_is_noticed() {
    let tree = Tree::fresh(PI_4, &hat("hat = \"pihat\"", &[""]));
    tree.add_to_config_txt("dtparam=spi=on\nenable_uart=1\ndtoverlay=w1-gpio");
    let before = tree.read(CONFIG_TXT);
    tree.fix();
    assert!(tree.read(CONFIG_TXT).starts_with(&before));
    assert!(tree.read(CMDLINE_TXT).contains("console=serial0"));
    assert_eq!(tree.reboot(), [18, 19]);

    let configure = |config: String| tree.0.write("etc/pixelbridge/config.toml", config);
    configure(hat("hat = \"pihat\"", &["", "port = 2"]));
    tree.assert_problems(&[]);

    // This hat's last two ports are on SPI's pins, which they leave to an SPI output.
    configure(hat("hat = \"rpi-28d\"", &[""]) + &spi_strand(0, "ws2801", 9, "universe = 1"));
    tree.fix();
    assert_eq!(tree.reboot(), [18, 19]);

    configure(hat("pins = [18, 19, 4]", &[""]));
    tree.assert_problems(&[NOT_SET_UP, "the overlay w1-gpio takes GPIO4"]);
    tree.fix();
    tree.assert_problems(&[REBOOT]);
    assert_eq!(tree.reboot(), [4, 18, 19]);
    tree.assert_problems(&[]);
    assert_eq!(tree.read(CONFIG_TXT).matches("pixelbridge-dpi").count(), 1);
}

#[test]
fn whatever_else_takes_a_pin_at_boot_is_named_and_turned_off() {
    for (model, line, words, left) in [
        (PI_4, "dtparam=i2c_arm=on,spi=on", "SPI takes", "dtparam=spi=off"),
        (PI_4, "dtparam=i2s=on", "I2S sound takes GPIO18", "#dtparam=i2s=on"),
        (PI_4, "dtoverlay=spi1-3cs", "spi1-3cs takes GPIO20", "#dtoverlay=spi1-3cs"),
        (PI_4, "dtoverlay=uart5", "uart5 takes GPIO12", "#dtoverlay=uart5"),
        (PI_4, "dtoverlay=w1-gpio,gpiopin=17", "w1-gpio takes GPIO17", "#dtoverlay=w1-gpio"),
        (PI_4, "enable_uart=1", "serial console takes GPIO14", "enable_uart=0"),
        (PI_3, "dtoverlay=disable-bt", "serial console takes GPIO14", "enable_uart=0"),
        (PI_5, "dtparam=uart0=on", "the UART takes GPIO14", "#dtparam=uart0=on"),
        (PI_3, "dtoverlay=vc4-fkms-v3d", NOT_SET_UP, "#dtoverlay=vc4-fkms-v3d"),
        (PI_4, "dtoverlay=vc4-kms-dpi-generic,rgb565", NOT_SET_UP, "#dtoverlay=pixelbridge-dpi"),
    ] {
        let tree = ready(model, "hat = \"dpipixels-24\"");
        tree.add_to_config_txt(line);
        tree.assert_problems(&[words]);
        tree.fix();
        assert!(tree.read(CONFIG_TXT).contains(left), "{}", tree.read(CONFIG_TXT));
        tree.assert_problems(&[]);
    }
}

#[test]
fn a_sound_card_on_the_same_pins_is_left_for_its_owner_to_choose() {
    let tree = ready(PI_4, "hat = \"pihat\"");
    tree.add_to_config_txt("dtoverlay=hifiberry-dac");
    tree.fix();
    tree.assert_problems(&["hifiberry-dac takes GPIO18 (pin 12), which the DPI output needs"]);
}

#[test]
fn a_clash_that_only_one_model_has_is_found_on_that_model() {
    let config = hat("pins = [4]", &[""]) + &dmx("/dev/ttyAMA2");
    let words =
        "on this model, GPIO4 (pin 7) is port 1 of output `hat`, but the UART of output `fog`";
    Tree::fresh(PI_5, &config).assert_problems(&[words, "ttyAMA2"]);
    Tree::fresh(PI_4, &config).assert_problems(&[NOT_SET_UP, CONSOLE, "ttyAMA2"]);
}

#[test]
fn a_desktop_and_its_splash_screen_are_turned_off() {
    let tree = ready(PI_4, "hat = \"pihat\"");
    tree.0.write(CMDLINE_TXT, "rootwait quiet splash video=DPI-1:d video=HDMI-A-1:d\n");
    tree.link("etc/systemd/system/display-manager.service", "/lib/systemd/system/lightdm.service");
    tree.link("etc/systemd/system/default.target", "/lib/systemd/system/graphical.target");
    tree.hold_card("labwc");
    tree.assert_problems(&[CONSOLE, "this Pi starts a desktop"]);
    tree.fix();
    assert_eq!(tree.read(CMDLINE_TXT), "rootwait quiet video=HDMI-A-1:d fbcon=map:9\n");
    tree.assert_problems(&["held by a desktop until the next boot"]);

    tree.hold_card("kodi");
    tree.assert_problems(&["held by kodi (process 700) sudo kill 700"]);
    tree.hold_card("pixelbridge");
    tree.assert_problems(&[]);
}

#[test]
fn the_service_must_be_allowed_the_card_and_a_named_card_must_be_the_right_one() {
    let tree = ready(PI_5, "hat = \"pihat\"");
    tree.chmod(CARD, 0o600);
    tree.assert_problems(&["user pixelbridge may not open /dev/dri/card1"]);
    tree.chmod(CARD, 0o660);

    let named = |card| hat(&format!("hat = \"pihat\"\ndevice = \"/dev/dri/{card}\""), &[""]);
    tree.0.write("etc/pixelbridge/config.toml", named("card0"));
    tree.assert_problems(&["DPI is on /dev/dri/card1, not /dev/dri/card0. Remove `device`"]);
    tree.0.write("etc/pixelbridge/config.toml", named("card1"));
    tree.assert_problems(&[]);
}

#[test]
fn another_computer_is_told_to_use_a_board() {
    let tree = Tree::fresh(PI_4, &hat("hat = \"pihat\"", &[""]));
    std::fs::remove_dir_all(tree.0.path("proc/device-tree")).unwrap();
    let before = tree.read(CONFIG_TXT);
    tree.fix();
    tree.assert_problems(&["only a Raspberry Pi has DPI"]);
    assert_eq!(tree.read(CONFIG_TXT), before);
}

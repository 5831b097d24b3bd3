//! The boot settings that turn the display port on, and keep everything else from drawing on it.

use super::{overlay, rivals};
use crate::doctor::cure::Cure;
use crate::doctor::report::Report;
use crate::dpi::{Family, Gpio};
use crate::pi::Pi;

const GRAPHICS_DRIVER: &str = "vc4-kms-v3d";
/// The firmware's driver, which cannot run beside the kernel's.
const OLD_GRAPHICS_DRIVER: &str = "vc4-fkms-v3d";
const DISPLAY_OVERLAY: &str = "vc4-kms-dpi-generic";
/// The node sets a mode of its own, so these need not follow the strands.
const DISPLAY_LINES: [&str; 3] = [
    "dtoverlay=vc4-kms-dpi-generic,rgb888,clock-frequency=38400000",
    "dtparam=hactive=1152,hfp=0,hsync=1,hbp=0",
    "dtparam=vactive=801,vfp=1,vsync=1,vbp=8",
];
/// Sends the text console to a screen that does not exist.
const NO_CONSOLE: &str = "fbcon=map:9";

/// Returns whether the next boot will be right as it is.
pub fn check(report: &mut Report, pi: &Pi, pins: &[Gpio], family: Family) -> bool {
    let problems = report.problems;
    let mut require = |what: &str, mut cures: Vec<Cure>| {
        if !cures.is_empty() {
            cures.push(Cure::Reboot);
            report.problem(what, &cures);
        }
    };
    require("the display port (DPI) is not set up for this output's pins", turn_on(pi, pins));
    require(
        "the text console or a splash screen would be drawn on the strands. With this cure, an \
         HDMI screen no longer shows the console either",
        hide_console(pi),
    );
    for mut rival in rivals::all(pi, family) {
        let Some(gpio) = rival.pins.iter().find(|gpio| pins.contains(gpio)) else { continue };
        let mut what = format!("{} takes {gpio}, which the DPI output needs", rival.name);
        match rival.cures.is_empty() {
            true => what += ". Remove it from config.txt, or list other `pins` for the output",
            false => rival.cures.push(Cure::Reboot),
        }
        report.problem(what, &rival.cures);
    }
    report.problems == problems
}

/// Whether the running kernel started with other settings than those that `check` wants.
pub fn awaits_reboot(pi: &Pi, pins: &[Gpio]) -> bool {
    let has_console = |line: String| !line.split_whitespace().any(|word| word == NO_CONSOLE);
    let has_other_pins = |controller: String| {
        let controller = controller.trim_end_matches('\0');
        let list = format!("/proc/device-tree{controller}/{}/brcm,pins", overlay::PINS_NODE);
        std::fs::read(pi.path(list)).ok() != Some(overlay::pin_cells(pins))
    };
    pi.read("/proc/cmdline").is_some_and(has_console)
        || pi.read("/proc/device-tree/__symbols__/gpio").is_some_and(has_other_pins)
}

fn turn_on(pi: &Pi, pins: &[Gpio]) -> Vec<Cure> {
    let settings = pi.boot_settings();
    let (mut cures, mut lines) = (Vec::new(), Vec::new());
    let disable = |name: &str| Cure::DisableInBoot(format!("dtoverlay={name}"));

    let file = format!("overlays/{}.dtbo", overlay::NAME);
    let (file, bytes) =
        (pi.boot_file("config.txt").replace("config.txt", &file), overlay::compile(pins));
    if std::fs::read(pi.path(&file)).ok().as_ref() != Some(&bytes) {
        cures.push(Cure::WriteFile { file, bytes });
    }

    cures.extend(settings.has_overlay(OLD_GRAPHICS_DRIVER).then(|| disable(OLD_GRAPHICS_DRIVER)));
    if !settings.all("dtoverlay").any(|line| line.starts_with(GRAPHICS_DRIVER)) {
        lines.push(format!("dtoverlay={GRAPHICS_DRIVER}"));
    }

    // The list of pins must come last, to replace the display's own.
    let name = |line| rivals::plain_name(line).unwrap_or_default();
    let displays: Vec<&str> =
        settings.all("dtoverlay").filter(|&l| name(l).contains("dpi")).collect();
    let is_right = matches!(displays[..], [display, overlay::NAME]
        if name(display) == DISPLAY_OVERLAY && display.split(',').any(|word| word == "rgb888"));
    if !is_right {
        cures.extend(displays.into_iter().map(|line| disable(name(line))));
        lines.extend(DISPLAY_LINES.map(String::from));
        lines.push(format!("dtoverlay={}", overlay::NAME));
    }
    cures.extend((!lines.is_empty()).then_some(Cure::AddToBoot(lines)));
    cures
}

fn hide_console(pi: &Pi) -> Vec<Cure> {
    let words = pi.kernel_words();
    let has = |wanted: &str| words.iter().any(|word| word == wanted);
    // A connector that is forced on or off is never probed, and so sends only 18 bits.
    let forced = words.iter().filter_map(|word| word.split(',').next()).filter(|word| {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "=-:@".contains(c);
        word.starts_with("video=DPI-") && word.chars().all(is_plain)
    });
    let unwanted = forced.chain(has("splash").then_some("splash"));
    let mut cures: Vec<Cure> = unwanted.map(|word| Cure::RemoveKernelWord(word.into())).collect();
    cures.extend((!has(NO_CONSOLE)).then(|| Cure::SetKernelWord(NO_CONSOLE.into())));
    cures
}

//! Boards that still have the first release's firmware. The images in released/ are what
//! `firmware/build` made at commit 2c834fb.

use crate::rig::Rig;
use crate::strand::patch;

fn start(model: &str, strands: &[(&'static str, usize, usize)]) -> Rig {
    let image = kit::repo(&format!("tests/boards/released/{model}.elf"));
    Rig::start(model, &["--image", image.to_str().unwrap()], patch(strands))
}

#[test]
fn they_drive_every_signal_as_before_and_the_new_chips_that_rest_low() {
    #[rustfmt::skip]
    let strands = [
        ("ws2812b", 1, 9), ("ws2813", 2, 5), ("apa102", 3, 4), ("ge", 7, 3), ("walgreens", 8, 5),
        ("ws2811-400khz", 13, 4), ("ws2814", 14, 3), ("ucs8903", 15, 2), ("ucs8904", 16, 2),
    ];
    for model in ["uno", "mega2560"] {
        start(model, &strands).play(5);
    }
}

#[test]
fn for_tm1814_the_node_says_to_flash_them() {
    let rig = start("mega2560", &[("tm1814", 1, 5)]);
    let line = rig.node.wait_for_log("a Mega 2560 has older firmware, which cannot drive tm1814");
    assert!(line.contains("pixelbridge flash"), "{line}");
}

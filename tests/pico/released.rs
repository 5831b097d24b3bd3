//! A Pico that still has the first release's firmware. The image in released/ is what
//! `firmware/build` made at commit 2c834fb.

use crate::show::Show;
use crate::strand::Strand;

#[test]
fn it_drives_all_but_tm1814_for_which_the_node_says_to_flash_it() {
    let chips = ["ws2812b", "ge", "walgreens", "ws2811-400khz", "ws2814", "ucs8903", "ucs8904"];
    let strands: Vec<_> = (1..).zip(chips).map(|(port, chip)| Strand::new(port, chip, 8)).collect();
    let image = kit::repo("tests/pico/released/pico.uf2");
    let mut show = Show::start(&strands, &["--image", image.to_str().unwrap()]);
    show.play(2);
    show.assert_in_step(2);

    show.reconfigure(&[Strand::new(1, "tm1814", 5)]);
    let line = show.node.wait_for_log("a Pico has older firmware, which cannot drive tm1814");
    assert!(line.contains("pixelbridge flash"), "{line}");
}

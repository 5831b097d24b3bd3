//! How fast the node dithers, and how soon it follows a new network.

use std::time::Duration;

use kit::net::{Console, Host, SACN, bring_up, ip};
use kit::node::{Machine, Node, spi_strand};
use kit::packet::sacn;

pub fn dither() {
    let config = spi_strand(0, "lpd6803", 170, "universe = 1\ndither = true\nidle = '#040404'");
    let node = Machine::in_memory(&config)
        .start_with(|command| _ = command.env("STAND_IN_WIRE_TIME", "1"));
    let refreshes = node.spi(0).next(1000);
    let (first, last) = (&refreshes[0], &refreshes[refreshes.len() - 1]);
    let rate = (refreshes.len() - 1) as f64 / (last.at - first.at).as_secs_f64();
    let wire = f64::from(last.hz) / (8 * last.bytes.len()) as f64;
    println!(
        "170 LPD6803 pixels: {rate:.0} refreshes a second, {:.2} of the wire's limit",
        rate / wire
    );
}

pub fn rejoin() {
    let (desk, node) = (Host::create(), Node::start(&spi_strand(0, "ws2801", 1, "universe = 1")));
    let mut slowest = Duration::ZERO;
    for level in 1..=10 {
        desk.plug_in("lan", "10.9.0.2");
        let (console, plugged_at) = (desk.run(|| Console::at("10.9.0.2", 0)), kit::spi::now());
        bring_up("lan", "10.9.0.1");
        let lit = kit::wait_for("the first frame", || {
            console.0.send_to(&sacn(1, level, &[level; 3]), ("239.255.0.1", SACN)).ok();
            node.spi(0).transfers().pop().filter(|transfer| transfer.bytes == [level; 3])
        });
        slowest = slowest.max(lit.at - plugged_at);
        ip("link delete lan");
    }
    println!(
        "from a new interface to its first multicast frame: at most {slowest:.0?} in 10 tries"
    );
}

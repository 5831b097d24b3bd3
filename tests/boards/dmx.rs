//! A universe out to ordinary fixtures.

use std::sync::{Arc, Mutex};

use kit::net::{Console, SACN};
use kit::node::Machine;
use kit::process::Signal;
use kit::{Random, packet, wait_for};
use serial2::{CharSize, Parity, StopBits};

use crate::far_end::{FarEnd, start_spied_on};

fn machine(adapter: &str) -> Machine {
    Machine::new(&format!(
        "[[output]]\nname = 'stage'\ntype = 'dmx'\ndevice = 'line'\nuniverse = 7\nadapter = '{adapter}'\n"
    ))
}

/// An adapter that keeps what it is sent.
struct Adapter {
    far_end: FarEnd,
    bytes: Arc<Mutex<Vec<u8>>>,
}

impl Adapter {
    fn plug_in(machine: &Machine) -> Self {
        let bytes = Arc::<Mutex<Vec<u8>>>::default();
        let kept = bytes.clone();
        let far_end = FarEnd::plug_in(&machine.path("line"), move |more, _| {
            kept.lock().unwrap().extend(more)
        });
        Self { far_end, bytes }
    }

    /// Waits until it has been sent `message` this many times, and nothing after.
    #[track_caller]
    fn wait_for(&self, message: &[u8], times: usize) {
        wait_for("the packets", || {
            let bytes = self.bytes.lock().unwrap();
            (bytes.chunks_exact(message.len()).rev().take_while(|&sent| sent == message).count()
                >= times)
                .then_some(())
        });
    }
}

fn send_levels() -> Vec<u8> {
    let levels = Random(7).bytes(512);
    Console::local().send(SACN, &packet::sacn(7, 0, &levels));
    levels
}

#[test]
fn a_uart_repeats_break_mark_and_513_slots_at_250_kbaud() {
    let machine = machine("uart");
    let adapter = Adapter::plug_in(&machine);
    let (mut node, log) = start_spied_on(machine);
    adapter.wait_for(&[&[0], &send_levels()[..]].concat(), 40);

    let settings = adapter.far_end.port.get_configuration().unwrap();
    assert_eq!(settings.get_baud_rate().unwrap(), 250_000);
    assert_eq!(settings.get_char_size().unwrap(), CharSize::Bits8);
    assert_eq!(settings.get_parity().unwrap(), Parity::None);
    assert_eq!(settings.get_stop_bits().unwrap(), StopBits::Two);

    node.signal(Signal::SIGTERM);
    assert!(node.wait().success());
    adapter.wait_for(&[0; 513], 1);

    // Each is a least time, which a busy machine can only lengthen.
    let steps = [("break", 176_000), ("mark", 12_000), ("write", 513 * 44_000), ("drain", 0)];
    let log = std::fs::read_to_string(log).unwrap();
    let events: Vec<_> = log.lines().map(|line| line.split_once(' ').unwrap()).collect();
    assert!(events.len() > 40 * steps.len());
    for (pair, &(step, least_ns)) in events.windows(2).zip(steps.iter().cycle()) {
        let [from, to] = [pair[0].1, pair[1].1].map(|ns| ns.parse::<u64>().unwrap());
        assert!(
            pair[0].0 == step && to - from >= least_ns,
            "{pair:?} should be a {step} of {least_ns} ns"
        );
    }
}

#[test]
fn an_enttec_pro_gets_whole_messages_again_after_it_is_unplugged() {
    let machine = machine("enttec-pro");
    let adapter = Adapter::plug_in(&machine);
    let node = machine.start();
    let message = [&[0x7E, 6, 0x01, 0x02, 0], &send_levels()[..], &[0xE7]].concat();
    adapter.wait_for(&message, 40);

    std::fs::remove_file(node.machine.path("line")).unwrap();
    drop(adapter);
    node.wait_for_log("line was unplugged");
    Adapter::plug_in(&node.machine).wait_for(&message, 2);
}

//! What must never hold up the lights, or a stop.

use std::io::Write;
use std::os::fd::AsRawFd;

use kit::net::{Console, SACN};
use kit::node::{Machine, spi_strand};
use kit::packet::Sacn;
use kit::process::Signal;
use nix::pty::openpty;

use crate::repeat_until;

const CTRL_S: u8 = 0x13;

#[test]
fn a_terminal_paused_with_ctrl_s_holds_up_neither_the_lights_nor_the_stop() {
    let drawn = "[[output]]\nname = 'v'\ntype = 'virtual'\n\
                 [[strand]]\nname = 'v'\noutput = 'v'\nchip = 'ws2801'\npixels = 1\nuniverse = 1";
    let machine = Machine::new(&(spi_strand(0, "ws2801", 1, "universe = 1") + drawn));
    let terminal = openpty(None, None).unwrap();
    let mut keyboard = std::fs::File::from(terminal.master);
    keyboard.write_all(&[CTRL_S]).unwrap();

    // The shell gives the node the terminal in place of the log file, and then becomes it.
    let node = machine.command(&[]);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "exec \"$0\" run >\"$1\" 2>&1"]).arg(node.get_program());
    shell.arg(std::fs::read_link(format!("/proc/self/fd/{}", terminal.slave.as_raw_fd())).unwrap());
    shell.envs(node.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let mut node =
        kit::process::Process::start(shell.current_dir(machine.root()), &machine.path("log"));

    let console = Console::local();
    for level in 1..=3 {
        let newcomer = Sacn { cid: level.into(), ..Sacn::default() };
        repeat_until(&machine.spi(0), &[level; 3], |sequence| {
            console.send(SACN, &newcomer.data(1, sequence, &[level; 3]));
        });
    }
    node.signal(Signal::SIGTERM);
    assert!(node.wait().success());
    assert_eq!(machine.spi(0).frames().pop().unwrap(), [0; 3]);
}

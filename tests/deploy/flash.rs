//! `pixelbridge flash`, with the real avrdude and the real images.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use kit::node::Machine;
use kit::process::{Process, output, refusal};
use pixelbridge_link::pico::PICO;

use crate::boards::Board;
use crate::{PACKAGED_CONFIG, assert_has, board_config, built};

/// It sees only the machine's own ports and drives.
fn flash(machine: &Machine, arguments: &[&str]) -> Command {
    let mut command = machine.command(&["flash"]);
    command.args(arguments).arg("--root").arg(machine.root()).env_remove("LD_PRELOAD");
    command
}

pub fn plug_in(machine: &Machine, name: &str, board: &Board) {
    fs::create_dir_all(machine.path(name).parent().unwrap()).unwrap();
    symlink(&board.device, machine.path(name)).unwrap();
}

/// The ELF file's program must be in the board's flash, and nothing else.
#[track_caller]
fn assert_holds(board: &Board, model: &str) {
    let binary = tempfile::NamedTempFile::new().unwrap();
    let elf = built(&format!("firmware/{model}.elf"));
    let sections = ["-O", "binary", "-j", ".text", "-j", ".data"];
    output(Command::new("avr-objcopy").args(sections).arg(elf).arg(binary.path()));
    let (program, state) = (fs::read(binary.path()).unwrap(), board.state.lock().unwrap());
    let rest = state.flash.strip_prefix(&program[..]).expect("the flash differs from the image");
    assert!(rest.iter().all(|&byte| byte == 0xFF));
}

#[test]
fn the_configured_mega_gets_its_image() {
    let (machine, mega) =
        (Machine::new(&board_config("/dev/ttyACM0", "model = \"mega2560\"")), Board::mega());
    plug_in(&machine, "dev/ttyACM0", &mega);
    assert_has(&output(&mut flash(&machine, &[])), "mega2560.hex");
    assert_holds(&mega, "mega2560");
}

#[test]
fn an_uno_on_the_only_port_is_found_before_it_is_configured() {
    let (machine, uno) = (Machine::new(PACKAGED_CONFIG), Board::uno(libc::B115200));
    plug_in(&machine, "dev/serial/by-id/usb-Arduino", &uno);
    assert_has(&refusal(&mut flash(&machine, &[])), "name one: `pixelbridge flash mega2560`");
    output(&mut flash(&machine, &["UNO"]));
    assert_holds(&uno, "uno");
}

#[test]
fn an_old_nano_is_written_at_its_slower_baud_despite_a_broken_configuration() {
    let (machine, nano) = (Machine::new("not toml"), Board::uno(libc::B57600));
    plug_in(&machine, "dev/ttyUSB0", &nano);
    // As Notepad would save it.
    let hex = fs::read_to_string(built("firmware/uno.hex")).unwrap();
    machine.write("my: image.hex", format!("\u{FEFF}{hex}\r\n"));
    output(&mut flash(&machine, &["nano", "--device", "/dev/ttyUSB0", "--image", "my: image.hex"]));
    assert_holds(&nano, "uno");
}

#[test]
fn a_board_with_no_boot_loader_is_an_error_in_avrdudes_words_too() {
    let (machine, board) = (Machine::new(PACKAGED_CONFIG), Board::uno(libc::B19200));
    plug_in(&machine, "dev/ttyUSB0", &board);
    let errors = refusal(&mut flash(&machine, &["uno", "--device", "/dev/ttyUSB0"]));
    for words in
        ["Check that it is this kind of board", "At 115200 baud", "At 57600 baud", "not in sync"]
    {
        assert_has(&errors, words);
    }
}

#[test]
fn it_never_guesses_between_boards() {
    let second = "[[output]]\nname = \"garage\"\ntype = \"board\"\ndevice = \"/dev/ttyACM1\"\nmodel = \"uno\"\n";
    let machine = Machine::new(&(board_config("/dev/ttyACM0", "model = \"uno\"") + second));
    let boards = [Board::uno(libc::B115200), Board::uno(libc::B115200)];
    for (number, board) in boards.iter().enumerate() {
        plug_in(&machine, &format!("dev/ttyACM{number}"), board);
        plug_in(&machine, &format!("dev/serial/by-id/usb-{number}"), board);
    }
    assert_has(&refusal(&mut flash(&machine, &["uno"])), "--output board or garage");
    assert_has(&refusal(&mut flash(&machine, &["--output", "garge"])), "did you mean `garage`");
    assert_has(&refusal(&mut flash(&machine, &["mega2560"])), "no board");
    output(&mut flash(&machine, &["--output", "garage"]));
    assert_holds(&boards[1], "uno");

    machine.write("config.toml", PACKAGED_CONFIG);
    assert_has(&refusal(&mut flash(&machine, &["uno"])), "--device /dev/serial/by-id/usb-1");
    assert!(boards[0].state.lock().unwrap().flash.is_empty());
}

#[test]
fn a_port_that_the_service_holds_is_left_alone() {
    let (machine, uno) =
        (Machine::new(&board_config("/dev/ttyACM0", "")), Board::uno(libc::B115200));
    plug_in(&machine, "dev/ttyACM0", &uno);
    fs::create_dir_all(machine.path("proc/70/fd")).unwrap();
    symlink(&uno.device, machine.path("proc/70/fd/9")).unwrap();
    machine.write("proc/70/cgroup", "0::/system.slice/pixelbridge.service\n");
    let errors = refusal(&mut flash(&machine, &["uno"]));
    assert_has(&errors, "in use by the pixelbridge service. Run `sudo systemctl stop pixelbridge`");
    assert!(uno.state.lock().unwrap().flash.is_empty());
}

#[test]
fn what_is_missing_is_named_with_the_way_to_get_it() {
    let (machine, uno) =
        (Machine::new(&board_config("/dev/ttyACM0", "")), Board::uno(libc::B115200));
    assert_has(&refusal(&mut flash(&machine, &["uno"])), "does not exist. Plug the board in");
    plug_in(&machine, "dev/ttyACM0", &uno);
    assert_has(&refusal(flash(&machine, &["uno"]).env("PATH", "/nowhere")), "apt install avrdude");
    assert_has(
        &refusal(&mut flash(&machine, &["uno", "--image", "lost.hex"])),
        "cannot read lost.hex",
    );
}

#[test]
fn an_image_that_is_cut_short_or_for_another_chip_is_refused() {
    let machine = Machine::new(&board_config("/dev/ttyACM0", ""));
    let [hex, uf2] =
        ["uno.hex", "pico.uf2"].map(|name| fs::read(built("firmware").join(name)).unwrap());
    let mut for_rp2350 = uf2.clone();
    for_rp2350[28] += 3;
    let half_hex = &hex[..hex.len() / 2];
    for (board, image) in [
        ("uno", half_hex),
        ("uno", &uf2),
        ("uno", &[]),
        ("pico", &uf2[..1024]),
        ("pico", &for_rp2350),
        ("pico", &hex),
        ("pico", &[]),
    ] {
        machine.write("image", image);
        assert_has(&refusal(&mut flash(&machine, &[board, "--image", "image"])), "is not a whole");
    }
}

fn add_drive(machine: &Machine, disk: &str, vendor: &str, model: &str) {
    machine.write(&format!("dev/{disk}1"), "");
    machine.write(&format!("sys/block/{disk}/device/vendor"), format!("{vendor:8}\n"));
    machine.write(&format!("sys/block/{disk}/device/model"), format!("{model:16}\n"));
}

/// Plays the boot loader of `sdb`, which leaves when the whole image has come to `file`.
#[track_caller]
fn take_image(machine: &Machine, flashing: &mut Process, file: &str) {
    let image = fs::read(built("firmware/pico.uf2")).unwrap();
    kit::wait_for("the image", || {
        fs::read(machine.path(file)).ok().filter(|bytes| *bytes == image)
    });
    fs::remove_dir_all(machine.path("sys/block/sdb")).unwrap();
    assert!(flashing.wait().success());
}

#[test]
fn a_running_pico_is_asked_into_its_boot_loader_and_written_with_no_mount() {
    let (machine, pico) =
        (Machine::new(&board_config("/dev/ttyACM0", "")), Board::with_firmware(PICO));
    plug_in(&machine, "dev/ttyACM0", &pico);
    add_drive(&machine, "sda", "RPI", "RP2");
    let mut flashing = Process::start(&mut flash(&machine, &[]), &machine.path("log"));
    kit::wait_for("the restart", || pico.state.lock().unwrap().is_in_boot_loader.then_some(()));
    add_drive(&machine, "sdb", "RPI", "RP2");
    take_image(&machine, &mut flashing, "dev/sdb1");
    assert_eq!(fs::read(machine.path("dev/sda1")).unwrap(), b"", "that is another Pico");
}

#[test]
fn a_new_pico_that_a_desktop_has_mounted_gets_a_file() {
    let machine = Machine::new(PACKAGED_CONFIG);
    add_drive(&machine, "sdb", "RPI", "RP2");
    machine.write("proc/mounts", "/dev/sdb1 /media/a\\040b/RPI-RP2 vfat rw 0 0\n");
    machine.write("media/a b/RPI-RP2/INFO_UF2.TXT", "");
    let mut flashing = Process::start(&mut flash(&machine, &["pico"]), &machine.path("log"));
    take_image(&machine, &mut flashing, "media/a b/RPI-RP2/pixelbridge.uf2");
    assert_eq!(fs::read(machine.path("dev/sdb1")).unwrap(), b"");
}

#[test]
fn no_other_drive_is_taken_for_a_pico() {
    let machine = Machine::new(PACKAGED_CONFIG);
    add_drive(&machine, "sda", "SanDisk", "RP2");
    add_drive(&machine, "sdb", "RPI", "RP2350");
    assert_has(&refusal(&mut flash(&machine, &["pico"])), "Hold the Pico's BOOTSEL button");
    add_drive(&machine, "sdc", "RPI", "RP2");
    add_drive(&machine, "sdd", "RPI", "RP2");
    assert_has(&refusal(&mut flash(&machine, &["pico"])), "Unplug all but one");
}

//! The UF2, held to the rules of the RP2040's boot ROM by code that its builder does not share.

use std::fs;
use std::ops::Range;

use kit::node::Machine;
use kit::process::Process;

use crate::emulator::Emulator;

const FLASH: Range<u32> = 0x1000_0000..0x1020_0000;
const RAM: Range<u32> = 0x2000_0000..0x2004_2000;

fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(*bytes[at..].first_chunk().unwrap())
}

fn uf2() -> Vec<u8> {
    fs::read(kit::repo("target/firmware/pico.uf2")).expect("tests/run builds it")
}

fn flash() -> Vec<u8> {
    uf2().chunks(512).flat_map(|block| &block[32..][..256]).copied().collect()
}

/// CRC-32/MPEG-2.
fn boot_rom_crc(bytes: &[u8]) -> u32 {
    let bits = bytes.iter().flat_map(|&byte| (0..8).rev().map(move |bit| byte >> bit & 1));
    bits.fold(u32::MAX, |crc, bit| (crc << 1) ^ (((crc >> 31) ^ u32::from(bit)) * 0x04C1_1DB7))
}

#[test]
fn the_boot_loader_would_take_every_block() {
    let uf2 = uf2();
    let (blocks, rest) = uf2.as_chunks::<512>();
    assert!(rest.is_empty() && blocks.len() > 1);
    for (number, block) in (0..).zip(blocks) {
        assert_eq!(&block[..8], b"UF2\nWQ]\x9E");
        let [flags, address, length, index, count, family] =
            [8, 12, 16, 20, 24, 28].map(|at| word(block, at));
        assert_eq!((flags, family), (0x2000, 0xE48B_FF56));
        // With a gap, the ROM may leave a sector unwritten (erratum RP2040-E14).
        assert_eq!((address, length), (FLASH.start + 256 * number, 256));
        assert_eq!((index, count), (number, blocks.len() as u32));
        assert_eq!(&block[508..], b"\x30\x6F\xB1\x0A");
    }
}

#[test]
fn the_boot_rom_would_run_the_second_stage_and_find_the_firmware() {
    assert_eq!(boot_rom_crc(b"123456789"), 0x0376_E6E7);
    let flash = flash();
    assert_eq!(boot_rom_crc(&flash[..252]), word(&flash, 252));
    let (stack, reset) = (word(&flash, 256), word(&flash, 260));
    assert!(RAM.contains(&(stack - 1)) && stack % 8 == 0, "{stack:x}");
    assert!((FLASH.start..FLASH.start + flash.len() as u32).contains(&reset), "{reset:x}");
    assert_eq!(reset & 1, 1, "not Thumb code");
}

#[test]
fn the_uf2_holds_what_the_elf_loads() {
    const LOAD: u32 = 1;
    let (elf, flash) = (fs::read(kit::repo("target/firmware/pico.elf")).unwrap(), flash());
    let headers = elf[word(&elf, 28) as usize..].chunks(32).take(elf[44].into());
    let mut loaded = 0;
    for header in headers.filter(|header| word(header, 0) == LOAD && word(header, 16) > 0) {
        let [offset, address, length] = [4, 12, 16].map(|at| word(header, at) as usize);
        assert!(flash[address - FLASH.start as usize..][..length] == elf[offset..][..length]);
        loaded += length;
    }
    assert!(flash.len() - loaded < 512);
}

#[test]
fn flash_updates_a_running_board_with_no_button() {
    let machine = Machine::new("");
    let emulator = Emulator::start(&[machine.path("dev/ttyACM0")], &[]);
    let mut command = machine.command(&["flash", "pico", "--device", "/dev/ttyACM0", "--root"]);
    command.arg(machine.root()).arg("--image").arg(kit::repo("target/firmware/pico.uf2"));
    let mut flash = Process::start(&mut command, &machine.path("flash.log"));
    emulator.process.wait_for_log("in the boot loader");

    // From here on the test plays the ROM's drive.
    machine.write("sys/block/sda/device/vendor", "RPI     \n");
    machine.write("sys/block/sda/device/model", "RP2             \n");
    machine.write("dev/sda1", "");
    let (drive, uf2) = (machine.path("dev/sda1"), uf2());
    kit::wait_for("the image", || (fs::read(&drive).unwrap() == uf2).then_some(()));
    fs::remove_file(drive).unwrap();
    assert!(flash.wait().success());
}

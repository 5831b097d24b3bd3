//! What needs the boot ROM. An emulator may have none, so nothing here is essential.

use rp2040_hal::{pac, rom_data};

/// The boot ROM checks this code's CRC and runs it, to set up the Pico's flash chip.
#[unsafe(link_section = ".boot2")]
#[unsafe(no_mangle)]
static SECOND_STAGE: [u8; 256] = rp2040_boot2::BOOT_LOADER_W25Q080;

const MAGIC_ADDRESS: usize = 0x10;
const MAGIC: [u8; 3] = *b"Mu\x01";

const READ_UNIQUE_ID: u32 = 0x4B;
/// The command, four bytes that mean nothing, and the eight of the id.
const EXCHANGE_LEN: usize = 13;
const RECEIVED: u32 = 1 << 3;
const FORCE_LOW: u32 = 2 << 8;
const FORCE_HIGH: u32 = 3 << 8;

fn is_present() -> bool {
    // SAFETY: the ROM is always mapped.
    unsafe { (MAGIC_ADDRESS as *const [u8; 3]).read_volatile() == MAGIC }
}

/// Restarts as the USB drive that takes a UF2. Returns only if there is no ROM.
pub fn enter_boot_loader() {
    if is_present() {
        rom_data::reset_to_usb_boot(0, 0);
    }
}

/// The flash chip's unique id, since the RP2040 has none. Call it before any DMA starts.
pub fn flash_id() -> Option<u64> {
    if !is_present() {
        return None;
    }
    let second_stage: [u32; 64] =
        core::array::from_fn(|word| u32::from_le_bytes(SECOND_STAGE.as_chunks().0[word]));
    const THUMB: usize = 1;
    // SAFETY: the second stage runs at any word-aligned address, and returns if it has a caller.
    // Nothing else uses these registers, and no handler can run from the flash meanwhile.
    unsafe {
        let flash = Flash {
            connect: rom_data::connect_internal_flash::ptr(),
            unmap: rom_data::flash_exit_xip::ptr(),
            flush_cache: rom_data::flash_flush_cache::ptr(),
            map: core::mem::transmute::<usize, Routine>(second_stage.as_ptr() as usize | THUMB),
            select: (*pac::IO_QSPI::ptr()).gpio_qspiss().gpio_ctrl().as_ptr(),
            status: (*pac::XIP_SSI::ptr()).sr().as_ptr(),
            data: (*pac::XIP_SSI::ptr()).dr0().as_ptr(),
        };
        Some(cortex_m::interrupt::free(|_| read_id(core::hint::black_box(&flash))))
    }
}

type Routine = unsafe extern "C" fn();

/// All that `read_id` needs, looked up while the flash can still be read.
struct Flash {
    connect: Routine,
    unmap: Routine,
    /// Also gives the chip select back to the controller.
    flush_cache: Routine,
    map: Routine,
    select: *mut u32,
    status: *const u32,
    data: *mut u32,
}

/// Runs from RAM, and must call and read nothing in the flash. The simulator holds it to that.
#[unsafe(link_section = ".data.read_id")]
#[inline(never)]
unsafe fn read_id(flash: &Flash) -> u64 {
    let mut id = 0;
    // SAFETY: the caller's.
    unsafe {
        (flash.connect)();
        (flash.unmap)();
        // Left to itself, the controller would end the command whenever its queue ran dry.
        flash.select.write_volatile(FORCE_LOW);
        for sent in 0..EXCHANGE_LEN {
            flash.data.write_volatile(if sent == 0 { READ_UNIQUE_ID } else { 0 });
            while flash.status.read_volatile() & RECEIVED == 0 {}
            id = id << 8 | u64::from(flash.data.read_volatile() as u8);
        }
        flash.select.write_volatile(FORCE_HIGH);
        (flash.flush_cache)();
        (flash.map)();
    }
    id
}

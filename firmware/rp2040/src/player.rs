//! Plays chunks of steps on GP0–15, with no help from the processor.
//!
//! A player is a PIO block and two DMA channels. The data channel copies a chunk to the PIO, then
//! starts the list channel, which hands it the next chunk's address within a few cycles. The list
//! always ends in a zero, which stops them both. So if the processor is late or dead, the ports
//! stop low at the end of a chunk, and nothing stale is ever played.

use core::sync::atomic::{AtomicU32, Ordering};

use pixelbridge_link::pico::PICO;
use rp2040_hal::dma::DMAExt;
use rp2040_hal::pac;
use rp2040_hal::pio::{Buffers, PIOBuilder, PIOExt, PinDir, ShiftDirection};

use crate::waveform::steps::{CHUNK_STEPS, Chunk, PORTS, TICK_HZ};

pub const PLAYERS: usize = PICO.groups_at_once as usize;

/// About 3.5 ms of one-wire data.
const SLOTS: usize = 32;
const LIST_BYTES: usize = SLOTS * size_of::<u32>();
/// One slot is being played, and one holds the zero.
const MOST_QUEUED: usize = SLOTS - 2;
/// What `init_clocks_and_plls` sets.
const SYSTEM_HZ: u64 = 125_000_000;
/// In 256ths. The fraction moves an edge by less than 8 ns.
const DIVIDER: u64 = 256 * SYSTEM_HZ / TICK_HZ as u64;

/// The DMA wraps an address by its low bits, so the list is aligned to its size.
#[repr(C, align(128))]
pub struct Queue {
    list: [AtomicU32; SLOTS],
    chunks: [Chunk; SLOTS],
}

const _: () = assert!(align_of::<Queue>() == LIST_BYTES);

impl Queue {
    pub const fn new() -> Self {
        Self { list: [const { AtomicU32::new(0) }; _], chunks: [[0; _]; _] }
    }
}

pub enum Progress {
    /// This many chunks have not begun.
    Queued { chunks: usize, has_room: bool },
    /// It met the end of the list, perhaps just before a chunk was added.
    Stopped { played_all: bool },
}

pub struct Player {
    queue: &'static mut Queue,
    data_channel: usize,
    list_channel: usize,
    /// The slot that holds the zero.
    end: usize,
    started: bool,
}

/// Leaves both PIO blocks driving all their pins low, and waiting for steps.
pub fn start(
    pio0: pac::PIO0,
    pio1: pac::PIO1,
    dma: pac::DMA,
    [first, second]: &'static mut [Queue; PLAYERS],
    resets: &mut pac::RESETS,
) -> [Player; PLAYERS] {
    // This takes it out of reset. The HAL's transfers cannot follow a list.
    dma.split(resets);
    [Player::new(pio0, 0, first, resets), Player::new(pio1, 2, second, resets)]
}

fn dma() -> &'static pac::dma::RegisterBlock {
    // SAFETY: `start` consumed the DMA, and each player keeps to its own channels.
    unsafe { &*pac::DMA::ptr() }
}

impl Player {
    fn new(
        block: impl PIOExt,
        first_channel: usize,
        queue: &'static mut Queue,
        resets: &mut pac::RESETS,
    ) -> Self {
        let step = pio::pio_asm!("out pins, 16", "out x, 16", "hold:", "jmp x-- hold");
        let (mut block, machine, ..) = block.split(resets);
        let Ok(program) = block.install(&step.program) else { panic!("the block is empty") };
        let (mut machine, _, fifo) = PIOBuilder::from_installed_program(program)
            .out_pins(0, PORTS as u8)
            .out_shift_direction(ShiftDirection::Right)
            .autopull(true)
            .buffers(Buffers::OnlyTx)
            .clock_divisor_fixed_point((DIVIDER >> 8) as u16, DIVIDER as u8)
            .build(machine);
        machine.set_pindirs((0..PORTS as u8).map(|pin| (pin, PinDir::Output)));
        machine.start();

        let (data_channel, list_channel) = (first_channel, first_channel + 1);
        let (data, list) = (dma().ch(data_channel), dma().ch(list_channel));
        // SAFETY: the channels read only the queue, which is static, and write only the PIO's FIFO
        // and the data channel's address.
        unsafe {
            data.ch_write_addr().write(|w| w.bits(fifo.fifo_address() as u32));
            data.ch_trans_count().write(|w| w.bits(CHUNK_STEPS as u32));
            data.ch_al1_ctrl().write(|w| {
                w.data_size().size_word().incr_read().set_bit();
                w.treq_sel().bits(fifo.dreq_value()).chain_to().bits(list_channel as u8);
                // Its interrupt now means that it was handed the zero.
                w.irq_quiet().set_bit().en().set_bit()
            });
            list.ch_write_addr().write(|w| w.bits(data.ch_al3_read_addr_trig().as_ptr() as u32));
            list.ch_trans_count().write(|w| w.bits(1));
            list.ch_al1_ctrl().write(|w| {
                w.data_size().size_word().incr_read().set_bit();
                w.ring_size().bits(LIST_BYTES.ilog2() as u8);
                // A channel that is chained to itself starts no other.
                w.treq_sel().permanent().chain_to().bits(list_channel as u8).en().set_bit()
            });
            dma().inte0().modify(|r, w| w.bits(r.bits() | 1 << data_channel | 1 << list_channel));
        }
        Self { queue, data_channel, list_channel, end: 0, started: false }
    }

    /// Adds the chunk that `fill` writes. There must be room.
    pub fn push(&mut self, fill: impl FnOnce(&mut Chunk)) {
        let slot = self.end;
        self.end = (slot + 1) % SLOTS;
        let chunk = &mut self.queue.chunks[slot];
        fill(chunk);
        self.queue.list[self.end].store(0, Ordering::Relaxed);
        self.queue.list[slot].store(chunk.as_ptr() as u32, Ordering::Release);
    }

    /// Starts on the first chunk, unless it has already.
    pub fn play(&mut self) {
        if !core::mem::replace(&mut self.started, true) {
            cortex_m::asm::dmb();
            let trigger = dma().ch(self.list_channel).ch_al3_read_addr_trig();
            // SAFETY: the list holds whole chunks, and then a zero.
            trigger.write(|w| unsafe { w.bits(self.queue.list.as_ptr() as u32) });
        }
    }

    pub fn progress(&self) -> Progress {
        // In this order, since the address is final once the player has stopped.
        let stopped = self.interrupted(self.data_channel);
        // Erratum RP2040-E12 can put this just below the list, which is the same slot all the same.
        let next = dma().ch(self.list_channel).ch_read_addr().read().bits() as usize;
        let next = if self.started { next / size_of::<u32>() } else { 0 };
        let chunks = self.end.wrapping_sub(next) % SLOTS;
        if stopped {
            Progress::Stopped { played_all: chunks == SLOTS - 1 }
        } else {
            Progress::Queued { chunks, has_room: chunks < MOST_QUEUED }
        }
    }

    /// Whether a chunk has begun since the last call.
    pub fn take_moved(&mut self) -> bool {
        let moved = self.interrupted(self.list_channel);
        if moved {
            self.acknowledge(self.list_channel);
        }
        moved
    }

    /// Empties the queue of a player that has stopped.
    pub fn clear(&mut self) {
        self.acknowledge(self.data_channel);
        self.acknowledge(self.list_channel);
        (self.end, self.started) = (0, false);
    }

    fn interrupted(&self, channel: usize) -> bool {
        dma().ints0().read().bits() >> channel & 1 == 1
    }

    fn acknowledge(&self, channel: usize) {
        // SAFETY: this clears one flag, which is this player's.
        dma().ints0().write(|w| unsafe { w.bits(1 << channel) });
    }
}

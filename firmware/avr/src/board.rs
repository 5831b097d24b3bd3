//! The main loop: answering the host, sharing out the RAM and showing frames.

use core::mem;

use pixelbridge_link::avr::Memory;
use pixelbridge_link::walgreens::REPEAT_MS;
use pixelbridge_link::{Plan, Request, Session};

use crate::baud::Hunt;
use crate::chip::{self, BOARD, InterruptsOff, OVERRUN_FLAG};
use crate::clock::{self, TICK_MS};
use crate::drive::{self, walgreens};
use crate::incoming::Incoming;
use crate::ports;
use crate::serial::{self, POOL, Queue};

const REPEAT_TICKS: u8 = REPEAT_MS.div_ceil(TICK_MS) as u8;

pub struct Board {
    incoming: Incoming,
    plan: Plan<'static>,
    /// The second buffer, which keeps the last frame shown. Empty if there is room for only one.
    front: &'static mut [u8],
    /// Whether the last frame shown is still in its buffer.
    can_repeat: bool,
    ticks_since_frame: u8,
    hunt: Hunt,
}

/// The pool's parts.
struct Shares {
    plan: Plan<'static>,
    inbox: &'static mut [u8],
    front: &'static mut [u8],
    queue: Queue,
}

impl Shares {
    /// # Safety
    /// No earlier share may be used again.
    unsafe fn new(off: &InterruptsOff, plan_len: usize, memory: &Memory) -> Self {
        let front_len = if memory.two_buffers { memory.buffer_len } else { 0 };
        let queue_at = plan_len + memory.buffer_len + front_len;
        // SAFETY: `Memory` leaves room for a queue, and the two parts do not overlap.
        let (buffers, queue) = unsafe {
            let buffers = core::slice::from_raw_parts_mut((&raw mut POOL).cast(), queue_at);
            (buffers, Queue::place(off, queue_at))
        };
        let (plan, buffers) = buffers.split_at_mut(plan_len);
        let (inbox, front) = buffers.split_at_mut(memory.buffer_len);
        Self { plan: Plan(plan), inbox, front, queue }
    }
}

impl Board {
    /// # Safety
    /// There must be no other board.
    pub unsafe fn start() -> Self {
        let off = InterruptsOff::new();
        // SAFETY: these are the first shares.
        let Shares { plan, inbox, front, queue } =
            unsafe { Shares::new(&off, 0, &Memory::divide(&BOARD, 0, 0)) };
        ports::write(&off, &ports::LOW);
        clock::start();
        serial::start(0);
        let incoming = Incoming { session: Session::new(), queue, inbox };
        Self {
            incoming,
            plan,
            front,
            can_repeat: false,
            ticks_since_frame: 0,
            hunt: Hunt::default(),
        }
    }

    pub fn step(&mut self) {
        self.hunt.had_bytes |= !self.incoming.queue.is_empty(&InterruptsOff::new());
        self.incoming.decode(usize::MAX);
        self.can_repeat &= !(self.front.is_empty() && self.incoming.session.is_filling());
        match self.incoming.session.request() {
            Some(Request::Describe) => self.describe(),
            Some(Request::Configure { len }) => self.configure(len),
            Some(Request::BootLoader) | None => {}
        }
        self.report();
        if self.incoming.session.begin_frame() {
            self.show();
            return;
        }
        if clock::ticked() {
            self.tick();
            return;
        }
        let off = InterruptsOff::new();
        if self.incoming.queue.is_empty(&off) {
            off.sleep();
        }
    }

    #[inline(never)]
    fn describe(&self) {
        self.incoming.session.describe(&BOARD, serial::send);
    }

    #[inline(never)]
    fn report(&mut self) {
        if chip::take_flag::<OVERRUN_FLAG>() {
            self.incoming.session.count_overrun();
        }
        self.incoming.session.report(serial::send);
    }

    #[inline(never)]
    fn configure(&mut self, plan_len: usize) {
        (self.plan, self.can_repeat) = (Plan(&[]), false);
        let Some(plan) = self.incoming.inbox.get(..plan_len) else { return };
        let Ok(frame_len) = Plan(plan).check(&BOARD) else { return };
        let memory = Memory::divide(&BOARD, plan_len, frame_len as usize);
        // SAFETY: both ends of the copy are in the pool, before the queue. Every old share is replaced.
        let shares = unsafe {
            core::ptr::copy(plan.as_ptr(), (&raw mut POOL).cast(), plan_len);
            Shares::new(&InterruptsOff::new(), plan_len, &memory)
        };
        Shares {
            plan: self.plan,
            inbox: self.incoming.inbox,
            front: self.front,
            queue: self.incoming.queue,
        } = shares;
        self.incoming.session.configured(frame_len as usize, memory.window);
        ports::claim(self.plan);
        walgreens::wake(self.plan, &mut self.incoming);
        self.ticks_since_frame = 0;
    }

    fn show(&mut self) {
        if !self.front.is_empty() {
            mem::swap(&mut self.front, &mut self.incoming.inbox);
        }
        self.with_last_frame(drive::frame);
        self.incoming.session.end_frame();
        (self.can_repeat, self.ticks_since_frame) = (true, 0);
        self.report();
    }

    fn tick(&mut self) {
        self.hunt.tick(self.incoming.session.heard());
        self.ticks_since_frame += 1;
        if self.ticks_since_frame >= REPEAT_TICKS {
            self.ticks_since_frame = 0;
            let intact = self.can_repeat;
            self.with_last_frame(|plan, frame, incoming| {
                walgreens::repeat(plan, if intact { frame } else { &[] }, incoming);
            });
        }
    }

    /// With only one buffer, nothing is decoded until `send` is done with it.
    fn with_last_frame(&mut self, send: impl FnOnce(Plan, &[u8], &mut Incoming)) {
        let only_one = self.front.is_empty();
        if only_one {
            mem::swap(&mut self.front, &mut self.incoming.inbox);
        }
        send(self.plan, self.front, &mut self.incoming);
        if only_one {
            mem::swap(&mut self.front, &mut self.incoming.inbox);
        }
    }
}

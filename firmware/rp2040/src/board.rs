//! The main loop: messages in, frames out, answers back.

use pixelbridge_link::pico::PICO;
use pixelbridge_link::{Plan, Request, Session, walgreens};
use rp2040_hal::{Timer, Watchdog};

use crate::ports::{Pass, Ports};
use crate::rom;
use crate::sleep::Sleeper;
use crate::usb::Usb;

/// One frame goes out while the next arrives.
const WINDOW: u8 = 2;
const REPEAT_US: u32 = walgreens::REPEAT_MS as u32 * 1000;

pub type Buffer = [u8; PICO.capacity as usize];

pub struct Board<'a> {
    usb: Usb<'a>,
    ports: Ports,
    timer: Timer,
    session: Session,
    inbox: &'a mut Buffer,
    /// The frame that is going out, or that went out last.
    shown: &'a mut Buffer,
    shown_at_us: u32,
    /// A request that waits for the ports to rest. No more is read until then.
    waiting: Option<Request>,
    description_due: bool,
}

impl<'a> Board<'a> {
    pub fn new(
        usb: Usb<'a>,
        ports: Ports,
        [inbox, shown]: &'a mut [Buffer; 2],
        timer: Timer,
    ) -> Self {
        Self {
            usb,
            ports,
            timer,
            session: Session::new(),
            inbox,
            shown,
            shown_at_us: 0,
            waiting: None,
            description_due: false,
        }
    }

    pub fn run(&mut self, watchdog: Watchdog, mut sleeper: Sleeper) -> ! {
        loop {
            let busy = self.listen() | self.drive();
            self.answer();
            // Stuck hardware restarts the board, as a stuck loop does.
            if self.ports.take_sign_of_life() {
                watchdog.feed();
            }
            if !busy {
                self.usb.sleep(&mut sleeper);
            }
        }
    }

    /// Reads at most one packet. Returns whether it read anything.
    fn listen(&mut self) -> bool {
        let bytes = self.usb.receive();
        if bytes.is_empty() || self.waiting.is_some() {
            return false;
        }
        let used = self.session.receive(bytes, self.inbox);
        self.usb.consume(used);
        match self.session.request() {
            Some(Request::Describe) => self.description_due = true,
            request => self.waiting = request,
        }
        used > 0
    }

    /// Keeps the ports going, or gives them their next job. Returns whether there is more to do.
    fn drive(&mut self) -> bool {
        if let Some(pass) = self.ports.pass() {
            let busy = self.ports.advance(self.shown);
            let ended = self.ports.pass().is_none();
            if ended && pass == Pass::Frame {
                self.session.end_frame();
            }
            return busy || ended;
        }
        let now_us = self.timer.get_counter_low();
        if let Some(request) = self.waiting.take() {
            self.obey(request);
        } else if self.session.begin_frame() {
            core::mem::swap(&mut self.inbox, &mut self.shown);
            self.ports.begin(Pass::Frame);
        } else if now_us.wrapping_sub(self.shown_at_us) >= REPEAT_US {
            self.ports.begin(Pass::Repeat);
        } else {
            return false;
        }
        self.shown_at_us = now_us;
        true
    }

    fn obey(&mut self, request: Request) {
        match request {
            Request::Describe => self.description_due = true,
            Request::Configure { len } => {
                self.ports.forget_plan();
                let plan = self.inbox.get(..len).map(Plan);
                if let Some(frame_len) = plan.and_then(|plan| self.ports.adopt(plan)) {
                    self.session.configured(frame_len, WINDOW);
                    self.shown[..frame_len].fill(0);
                    self.ports.begin(Pass::Wake);
                }
            }
            Request::BootLoader => rom::enter_boot_loader(),
        }
    }

    fn answer(&mut self) {
        // Before a plan is judged, a status would say that it had been refused.
        if self.waiting.is_some() {
            return;
        }
        self.usb.send(|put| {
            if core::mem::take(&mut self.description_due) {
                self.session.describe(&PICO, &mut *put);
            }
            self.session.report(put);
        });
    }
}

//! Frames onto a card, each one whole.

use std::io;
use std::thread::sleep;
use std::time::Instant;

use super::card::{BUFFERS, Card};
use crate::dpi::Encoder;

pub struct Screen<C> {
    card: C,
    showing: usize,
    has_background: [bool; BUFFERS],
    /// What is showing. Empty at first.
    levels: Vec<u8>,
    shown_at: Option<Instant>,
}

impl<C: Card> Screen<C> {
    /// Sets the mode, once for a configuration: a change of mode cuts a frame short.
    pub fn start(mut card: C, encoder: &Encoder) -> io::Result<Self> {
        card.probe()?;
        card.start(encoder.mode())?;
        Ok(Self {
            card,
            showing: 0,
            has_background: [false; BUFFERS],
            levels: Vec::new(),
            shown_at: None,
        })
    }

    /// Returns when the frame has begun to go out, so that the next one drawn is the newest.
    pub fn show(&mut self, encoder: &mut Encoder, levels: &[u8]) -> io::Result<()> {
        // The display repeats a frame by itself. Flipping to it again shows that the card still works.
        let mut buffer = self.showing;
        if levels != self.levels {
            buffer = (buffer + 1) % BUFFERS;
            if !std::mem::replace(&mut self.has_background[buffer], true) {
                encoder.draw_background(self.card.canvas(buffer));
            }
            encoder.draw(levels, self.card.canvas(buffer));
            levels.clone_into(&mut self.levels);
        }
        self.flip(buffer, encoder)
    }

    /// Lets the last frame go out whole, and then leaves every pin low, so that nothing is cut short
    /// when the card is closed.
    pub fn stop(mut self, encoder: &Encoder) -> io::Result<()> {
        let spare = (self.showing + 1) % BUFFERS;
        self.card.canvas(spare).ticks.fill(0);
        sleep(encoder.mode().period());
        self.flip(spare, encoder)?;
        sleep(encoder.mode().period());
        Ok(())
    }

    fn flip(&mut self, buffer: usize, encoder: &Encoder) -> io::Result<()> {
        self.card.flip(buffer)?;
        self.card.wait_for_flip()?;
        self.showing = buffer;
        // A card with no vertical blank flips at once, so the pace is kept here too. It is a little
        // quick, so that it never falls behind a card that keeps its own.
        let now = Instant::now();
        let period = encoder.mode().period().mul_f32(0.98);
        let due = self.shown_at.map_or(now, |last| now.max(last + period));
        sleep(due - now);
        self.shown_at = Some(due);
        Ok(())
    }
}

//! Notices a console that sends an output more frames than it can show.

use crate::config::Config;
use crate::finding::{Finding, FindingKind};
use crate::output;

/// Rates that are nearer than this ratio count as the same. A console's own clock wanders so much.
const TOLERANCE: f64 = 1.05;
/// A measured rate must move by this ratio before the finding is worded anew.
const NEW_RATE: f64 = 1.2;
/// One fast second may be a console, or the node, catching up.
const CHECKS_IN_A_ROW: u8 = 5;

struct Limit {
    output: String,
    frames_per_second: f64,
    limited_by: String,
    too_fast_for: u8,
    /// The console's rate, as the finding gives it.
    sent: Option<f64>,
}

/// By output; `None` where nothing limits it.
pub(super) struct Overruns(Vec<Option<Limit>>);

impl Overruns {
    pub fn new(config: &Config) -> Self {
        let limits = config.outputs.iter().map(|output| {
            output::speed(output, &config.outputs).map(|speed| Limit {
                output: output.name.clone(),
                frames_per_second: speed.frames_per_second,
                limited_by: speed.limited_by,
                too_fast_for: 0,
                sent: None,
            })
        });
        Self(limits.collect())
    }

    /// Call it twice a second, with each output's incoming rate.
    pub fn check(&mut self, rates: impl Iterator<Item = f32>) {
        for (limit, rate) in self.0.iter_mut().zip(rates.map(f64::from)) {
            let Some(limit) = limit else { continue };
            if rate <= limit.frames_per_second * TOLERANCE {
                (limit.too_fast_for, limit.sent) = (0, None);
            } else if limit.too_fast_for < CHECKS_IN_A_ROW {
                limit.too_fast_for += 1;
            } else if limit.sent.is_none_or(|sent| rate > sent * NEW_RATE || sent > rate * NEW_RATE)
            {
                limit.sent = Some(rate);
            }
        }
    }

    /// One for all, about the slowest.
    pub fn finding(&self) -> Option<Finding> {
        let overrun = || self.0.iter().flatten().filter_map(|limit| Some((limit, limit.sent?)));
        let (slowest, sent) =
            overrun().min_by(|a, b| a.0.frames_per_second.total_cmp(&b.0.frames_per_second))?;
        let others = match overrun().count() {
            1 => String::new(),
            all => format!(". It is the slowest of {all} such outputs"),
        };
        let Limit { output, frames_per_second, limited_by, .. } = slowest;
        let message = format!(
            "output `{output}` is sent {sent:.0} frames a second and can show {frames_per_second:.0}, \
             limited by {limited_by}, so it skips some. Send fewer frames, or give it fewer pixels{others}"
        );
        Some(Finding::warning(FindingKind::FasterThanOutput, message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_console_that_stays_too_fast_is_named_with_both_rates_in_the_same_words() {
        let text = kit::node::spi_strand(0, "ws2812b", 1000, "universe = 1");
        let config = Config::parse(&text, "test").unwrap();
        let limit = output::speed(&config.outputs[0], &[]).unwrap().frames_per_second;
        let mut overruns = Overruns::new(&config);
        let mut after = |rates: &[f32]| {
            rates.iter().for_each(|&rate| overruns.check([rate].into_iter()));
            overruns.finding().map(|finding| finding.message)
        };
        assert_eq!(after(&[limit as f32 * 1.02; 9]), None);
        assert_eq!(after(&[60.0, 60.0, 20.0]), None);
        let message = after(&[40.0; 9]).unwrap();
        assert!(message.contains(&format!("sent 40 frames a second and can show {limit:.0}")));
        assert_eq!(after(&[39.0, 41.2]), Some(message));
        assert_eq!(after(&[0.0]), None);
    }
}

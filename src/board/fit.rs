//! Choosing the fastest layout that a board has room for.

use pixelbridge_link::{Description, Plan};

use super::lanes::{self, Chain, Misfit};
use super::{Cable, Layout, Model, Timing};

/// Slicing a bank sends its ports at once, but costs eight ports' bytes however few are used.
/// Each of these is tried as the most that it may multiply a bank's bytes by.
const SLICING_COSTS: [f64; 4] = [8.0, 2.0, 1.4, 0.0];

/// It goes by what `board` says of itself, so older firmware is asked for no more than it can do.
pub fn fit(board: &Description, cable: Cable, chains: &[Chain]) -> Result<Layout, Misfit> {
    let name = Model::of(board).map_or("this board".into(), |model| model.to_string());
    let lanes = lanes::of(board, &name, chains)?;
    let layouts = SLICING_COSTS.map(|cost| Layout::new(board, &lanes, cost));
    let period = |layout: &Layout| Timing::new(board, cable, layout).period();
    let fitting = layouts.iter().filter(|layout| Plan(&layout.plan).check(board).is_ok());
    fitting.min_by_key(|layout| period(layout)).cloned().ok_or_else(|| {
        let needed = layouts.iter().map(|layout| layout.plan.len() + layout.frame_len).min();
        Misfit {
            wire: (0..chains.len()).max_by_key(|&wire| chains[wire].levels_len()).unwrap_or(0),
            key: "pixels",
            cause: format!(
                "this output's strands need {} bytes, and {name} holds {}",
                needed.unwrap_or(0),
                board.capacity
            ),
            fix: "shorten them, or move some to another board".into(),
        }
    })
}

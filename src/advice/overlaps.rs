//! Strands that share some of their channels. Sharing all of them is how a strand is mirrored.

use std::collections::HashSet;
use std::ops::Range;

use crate::address::{UNIVERSE_SIZE, UniverseStart};
use crate::config::{Config, Strand};

pub struct Overlap<'a> {
    /// The one that starts inside the other.
    pub later: &'a Strand,
    /// The key that would move it.
    pub key: &'static str,
    pub message: String,
}

pub fn find(config: &Config) -> Vec<Overlap<'_>> {
    let slots = config.strands().flat_map(|strand| {
        strand.spans().map(move |span| {
            let base = u64::from(span.universe.0) * UNIVERSE_SIZE as u64;
            (base + span.slots.start as u64..base + span.slots.end as u64, strand)
        })
    });
    let by_universe = sharing(slots.collect()).into_iter().filter_map(|(earlier, later)| {
        let fix = following(earlier.start?, earlier.channels());
        let is_mirror = earlier.spans().eq(later.spans());
        (!is_mirror).then(|| overlap(earlier, later, "universe", "sACN and Art-Net", &fix))
    });
    let channels = config.strands().filter_map(|strand| Some((strand.ddp_range()?, strand)));
    let by_channel = sharing(channels.collect()).into_iter().filter_map(|(earlier, later)| {
        let fix = format!("ddp_channel = {}", earlier.ddp_range()?.end + 1);
        let is_mirror = earlier.ddp_range() == later.ddp_range();
        (!is_mirror).then(|| overlap(earlier, later, "ddp_channel", "DDP and sequence", &fix))
    });
    by_universe.chain(by_channel).collect()
}

/// Each strand that starts a range inside another's, after that other. Each pair comes once.
fn sharing(mut ranges: Vec<(Range<u64>, &Strand)>) -> Vec<(&Strand, &Strand)> {
    // Where both begin a universe, the strand that has run on from the one before is the earlier.
    let start = |strand: &Strand| strand.start.map(|start| start.universe);
    ranges.sort_by_key(|(range, strand)| (range.start, start(strand)));
    let (mut pairs, mut seen) = (Vec::new(), HashSet::new());
    let mut furthest: Option<(u64, &Strand)> = None;
    for (range, strand) in ranges {
        if let Some((_, earlier)) = furthest.filter(|&(end, _)| range.start < end)
            && !seen.contains(&(&strand.name, &earlier.name))
            && seen.insert((&earlier.name, &strand.name))
        {
            pairs.push((earlier, strand));
        }
        if furthest.is_none_or(|(end, _)| range.end > end) {
            furthest = Some((range.end, strand));
        }
    }
    pairs
}

/// The keys for starting just after a run of `channels`.
fn following(start: UniverseStart, channels: usize) -> String {
    let next = start.channel.offset() as usize + channels;
    let universe = usize::from(start.universe.0) + next / start.universe_size;
    format!("universe = {universe} and channel = {}", next % start.universe_size + 1)
}

fn overlap<'a>(
    earlier: &Strand,
    later: &'a Strand,
    key: &'static str,
    protocols: &str,
    fix: &str,
) -> Overlap<'a> {
    let message = format!(
        "strands `{0}` and `{1}` overlap: they share some of their {protocols} channels, so those \
         pixels show the same thing. To start `{1}` just after `{0}`, give it {fix}",
        earlier.name, later.name
    );
    Overlap { later, key, message }
}

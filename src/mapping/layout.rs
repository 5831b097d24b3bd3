//! Which input pixel each pixel of a strand shows.

use crate::config::Strand;

/// By place on the wire. `None` if every pixel shows its own.
pub(super) fn sources(strand: &Strand) -> Option<Vec<u32>> {
    let &Strand { pixels, reverse, zigzag, group, .. } = strand;
    let source = |on_wire: usize| {
        let mut place = if reverse { pixels - 1 - on_wire } else { on_wire };
        if place.checked_div(zigzag).is_some_and(|run| run % 2 == 1) {
            let run_start = place - place % zigzag;
            let run_last = (run_start + zigzag).min(pixels) - 1;
            place = run_last - (place - run_start);
        }
        (place / group) as u32
    };
    (reverse || zigzag > 1 || group > 1).then(|| (0..pixels).map(source).collect())
}

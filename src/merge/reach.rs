//! A set of channels, as a few ranges.

use std::ops::Range;

/// Past this many, the gaps between them count as part of the set.
const MOST_RANGES: usize = 32;

/// In ascending order, with a gap after each.
#[derive(Clone, Default)]
pub(super) struct Reach(Vec<Range<usize>>);

impl Reach {
    pub fn add(&mut self, mut new: Range<usize>) {
        let mut joined = self.0.partition_point(|range| range.end < new.start)
            ..self.0.partition_point(|range| range.start <= new.end);
        if joined.is_empty() && self.0.len() == MOST_RANGES {
            joined = 0..MOST_RANGES;
        }
        for range in self.0.drain(joined.clone()) {
            new = new.start.min(range.start)..new.end.max(range.end);
        }
        self.0.insert(joined.start, new);
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.0.iter().cloned()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_that_touch_are_joined_and_their_number_is_bounded() {
        let mut reach = Reach::default();
        [8..9, 0..2, 4..5, 2..4].into_iter().for_each(|range| reach.add(range));
        assert!(reach.ranges().eq([0..5, 8..9]));
        (5..1000).for_each(|at| reach.add(2 * at..2 * at + 1));
        assert!(reach.ranges().count() <= MOST_RANGES);
        assert_eq!(reach.ranges().last(), Some(1998..1999));
    }
}

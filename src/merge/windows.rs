//! A long row of channels, as in DDP or a sequence file, of which only the strands' parts are kept.

use std::ops::Range;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ChannelWindows {
    /// In strand order.
    windows: Vec<Window>,
    /// The windows by first channel, each with the furthest end of any so far. Windows may overlap.
    by_start: Vec<(usize, u64)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Window {
    channels: Range<u64>,
    levels: Vec<u8>,
}

impl ChannelWindows {
    /// A dark window for each range of channels, counted from 0.
    pub fn new(ranges: impl Iterator<Item = Range<u64>>) -> Self {
        let window = |channels: Range<u64>| Window {
            levels: vec![0; (channels.end - channels.start) as usize],
            channels,
        };
        let windows: Vec<Window> = ranges.map(window).collect();
        let mut by_start: Vec<(usize, u64)> = (0..windows.len()).map(|index| (index, 0)).collect();
        by_start.sort_by_key(|&(index, _)| windows[index].channels.start);
        let mut furthest = 0;
        for (index, end) in &mut by_start {
            furthest = windows[*index].channels.end.max(furthest);
            *end = furthest;
        }
        Self { windows, by_start }
    }

    /// Keeps whatever of `levels`, which start at channel `offset`, falls in a window.
    pub fn write(&mut self, offset: u64, levels: &[u8]) {
        self.write_and_tell(offset, levels, |_, _, _| {});
    }

    /// As `write`, calling `touched` for each window that takes something: with its index, the part
    /// that was written, and all of its levels.
    pub(super) fn write_and_tell(
        &mut self,
        offset: u64,
        levels: &[u8],
        mut touched: impl FnMut(usize, Range<usize>, &[u8]),
    ) {
        let end = offset.saturating_add(levels.len() as u64);
        let first = self.by_start.partition_point(|&(_, furthest)| furthest <= offset);
        for &(index, _) in &self.by_start[first..] {
            let Window { channels, levels: kept } = &mut self.windows[index];
            if channels.start >= end {
                break;
            }
            let (from, to) = (channels.start.max(offset), channels.end.min(end));
            if from < to {
                let part = |start: u64| (from - start) as usize..(to - start) as usize;
                kept[part(channels.start)].copy_from_slice(&levels[part(offset)]);
                touched(index, part(channels.start), kept);
            }
        }
    }

    /// The windows that have any of `channels`.
    pub(super) fn overlapping(&self, channels: Range<u64>) -> impl Iterator<Item = usize> {
        let first = self.by_start.partition_point(|&(_, furthest)| furthest <= channels.start);
        let indexes = self.by_start[first..].iter().map(|&(index, _)| index);
        indexes
            .take_while(move |&index| self.windows[index].channels.start < channels.end)
            .filter(move |&index| self.windows[index].channels.end > channels.start)
    }

    pub fn clear(&mut self) {
        self.windows.iter_mut().for_each(|window| window.levels.fill(0));
    }

    pub fn window(&self, index: usize) -> &[u8] {
        &self.windows[index].levels
    }

    pub fn window_mut(&mut self, index: usize) -> &mut [u8] {
        &mut self.windows[index].levels
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.windows.iter().map(|window| window.channels.clone())
    }

    /// Takes the channels that both have from `other`.
    pub fn copy_from(&mut self, other: &Self) {
        if self.ranges().eq(other.ranges()) {
            for (mine, theirs) in self.windows.iter_mut().zip(&other.windows) {
                mine.levels.copy_from_slice(&theirs.levels);
            }
        } else {
            other
                .windows
                .iter()
                .for_each(|window| self.write(window.channels.start, &window.levels));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_reaches_every_window_that_it_overlaps() {
        let far = u64::from(u32::MAX);
        let mut windows = ChannelWindows::new([4..6, 0..8, far..far + 2, 1..2].into_iter());
        let mut touched = Vec::new();
        windows.write_and_tell(5, &[1, 2, 3, 4], |index, _, _| touched.push(index));
        windows.write(far - 1, &[7, 8]);
        assert_eq!(touched, [1, 0]);
        assert_eq!(windows.window(0), [0, 1]);
        assert_eq!(windows.window(1), [0, 0, 0, 0, 0, 1, 2, 3]);
        assert_eq!(windows.window(2), [8, 0]);
    }
}

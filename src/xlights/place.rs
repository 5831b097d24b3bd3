//! Where a model and its strings lie in the show's channels.

use std::ops::Range;

use super::shape::{Shape, each_to_the_next};

/// In absolute channels, from 1.
pub struct Place {
    /// The model's start channel or, with `Advanced`, each string's.
    starts: Vec<u64>,
    pub first: u64,
    /// One past the last channel; unknown when the model's shape is.
    pub end: Option<u64>,
}

impl Place {
    pub fn new(starts: Vec<u64>, shape: Option<&Shape>) -> Self {
        let lowest = starts.iter().copied().min().unwrap_or(1);
        let mut place = Self { starts, first: lowest, end: None };
        if let Some(shape) = shape {
            place.first += shape.first_node * shape.channels_per_node;
            place.end = match place.starts.len() {
                1 => Some(lowest + shape.span() * shape.channels_per_node),
                _ => place.strings(shape).iter().map(|string| string.end).max(),
            };
        }
        place
    }

    /// The channels of each string. The parts of a one-port model are joined where they touch.
    pub fn strings(&self, shape: &Shape) -> Vec<Range<u64>> {
        let width = shape.channels_per_node;
        let lowest = self.starts.iter().copied().min().unwrap_or(1);
        let whole = lowest..lowest + shape.span() * width;
        let nodes = (0..shape.strings).map(|index| shape.string(index));
        if let [start] = self.starts[..] {
            if shape.on_one_port {
                return vec![whole];
            }
            return nodes.map(|n| start + n.start * width..start + n.end * width).collect();
        }
        if shape.is_custom {
            return each_to_the_next(&self.starts, whole.end);
        }
        let starts = self.starts.iter();
        let mut strings: Vec<_> =
            starts.zip(nodes).map(|(&start, n)| start..start + (n.end - n.start) * width).collect();
        if shape.on_one_port {
            strings.sort_by_key(|string| string.start);
            strings.dedup_by(|next, run| {
                let touches = next.start <= run.end;
                if touches {
                    run.end = run.end.max(next.end);
                }
                touches
            });
        }
        strings
    }
}

//! Choosing which records along an axis get their name, so that no two names touch.

use std::ops::Range;

use super::axis::Axis;
use super::font;

/// No name is longer than this many times its size.
const MAX_LENGTH: f32 = 12.0;

/// The longest records that are considered. More names than this never fit.
const MAX_NAMED: usize = 4096;

/// Names lie along the axis if that suits the records that make up this much of it.
const LYING_SHARE: f32 = 0.9;

pub struct Names {
    /// Each with its middle, in pixels along the axis.
    pub placed: Vec<(f32, String)>,
    /// Whether they stand across the axis.
    pub are_across: bool,
    /// The room that they need beside the plot.
    pub depth: f32,
}

impl Names {
    /// The longer records come first. A lone record is named in the axis's title instead.
    pub fn new(axis: &Axis, pixels: f32, size: f32) -> Self {
        let scale = f64::from(pixels) / axis.len().max(1) as f64;
        let has_several = axis.only_name().is_none();
        let mut parts: Vec<_> = axis.parts.iter().filter(|_| has_several).collect();
        parts.sort_by_key(|part| std::cmp::Reverse(part.along.end - part.along.start));
        let records: Vec<(Range<f32>, String)> = (parts.iter().take(MAX_NAMED))
            .map(|part| {
                (
                    (part.along.start as f64 * scale) as f32..(part.along.end as f64 * scale) as f32,
                    part.marked_name(),
                )
            })
            .collect();
        let fitting = records
            .iter()
            .filter(|(along, name)| font::width(name, size) + size / 2.0 <= along.end - along.start);
        let are_across =
            fitting.map(|(along, _)| along.end - along.start).sum::<f32>() < LYING_SHARE * pixels;

        let (mut placed, mut taken, mut depth) = (Vec::new(), Vec::<Range<f32>>::new(), 0.0_f32);
        for (along, name) in records {
            let name = if are_across { font::shortened(&name, size, MAX_LENGTH * size) } else { name };
            let (middle, width) = (along.start.midpoint(along.end), font::width(&name, size));
            let reach = if are_across { 0.6 * size } else { width / 2.0 + size / 4.0 };
            // Names of slivers are landmarks, and a few are enough.
            let reach = if along.end - along.start < size / 2.0 { reach + size } else { reach };
            let needed = middle - reach..middle + reach;
            let is_inside = are_across || needed.start >= -size && needed.end <= pixels + size;
            if is_inside && taken.iter().all(|other| other.end <= needed.start || needed.end <= other.start) {
                depth = depth.max(if are_across { width } else { size });
                taken.push(needed);
                placed.push((middle, name));
            }
        }
        Self { placed, are_across, depth }
    }
}

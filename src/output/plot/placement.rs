//! Where the records of a PAF file, or regions of them, lie along an axis.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::arrangement::Arrangement;
use super::axis::{Axis, Units};
use super::catalogue::{Catalogue, Interval};
use crate::sequence::{Intervals, Strand};

/// The stretches that an axis shows.
pub struct Placement {
    arrangement: Arrangement,
    /// For each record, its stretches in order, each with its start along the axis.
    shown: Vec<Vec<(Range<u64>, f64)>>,
}

impl Placement {
    /// `regions` are for both axes, and then for each alone.
    pub fn both(
        catalogues: &[Catalogue; 2],
        orders: [Arrangement; 2],
        [shared, own @ ..]: [&[String]; 3],
    ) -> Result<[Self; 2]> {
        let mut intervals = [Vec::new(), Vec::new()];
        for (regions, sides) in [(shared, 0..2), (own[0], 0..1), (own[1], 1..2)] {
            for region in regions {
                let before = intervals[0].len() + intervals[1].len();
                for side in sides.clone() {
                    intervals[side].extend(catalogues[side].resolve(region)?);
                }
                ensure!(
                    intervals[0].len() + intervals[1].len() > before,
                    "--region {region} names no record that has an alignment"
                );
            }
        }
        let ([x_order, y_order], [x_intervals, y_intervals]) = (orders, intervals);
        Ok([Self::new(&catalogues[0], x_order, x_intervals), Self::new(&catalogues[1], y_order, y_intervals)])
    }

    /// With no `intervals`, all records whole.
    fn new(catalogue: &Catalogue, arrangement: Arrangement, mut intervals: Vec<Interval>) -> Self {
        if intervals.is_empty() {
            intervals.extend(catalogue.whole_records());
        }
        intervals.sort_by_key(|interval| interval.range.start);
        let Arrangement { order, is_flipped } = &arrangement;
        let mut merged = vec![Intervals::default(); order.len()];
        for Interval { record, range } in intervals {
            merged[record].push(range.start as usize..range.end as usize);
        }
        let (mut shown, mut along) = (vec![Vec::new(); order.len()], 0.0);
        for &record in order {
            let mut runs: Vec<_> = merged[record].iter().collect();
            if is_flipped[record] {
                runs.reverse();
            }
            for run in runs {
                shown[record].push((run.start as u64..run.end as u64, along));
                along += run.len() as f64;
            }
        }
        Self { arrangement, shown }
    }

    pub fn axis(&self, catalogue: &Catalogue, label: &str, units: Units) -> Axis {
        let mut axis = Axis::new(label, units);
        for &record in &self.arrangement.order {
            let is_flipped = self.arrangement.is_flipped[record];
            self.shown[record]
                .iter()
                .for_each(|(range, _)| axis.push(catalogue.name(record), range.clone(), is_flipped));
        }
        axis
    }

    /// What shows of an alignment, as lines between places along the two axes.
    pub fn lines(
        placements: &[Self; 2],
        [x, y]: [&Interval; 2],
        strand: Strand,
    ) -> impl Iterator<Item = [[f64; 2]; 2]> {
        let crossings = placements[0].crossings(x, Strand::Forward);
        let pairs =
            crossings.flat_map(move |across| placements[1].crossings(y, strand).map(move |up| [across, up]));
        pairs.filter_map(|[across, up]| {
            let (from, to) = (across.from.max(up.from).max(0.0), across.to.min(up.to).min(1.0));
            (from < to)
                .then(|| [from, to].map(|share| [across, up].map(|line| line.start + share * line.length)))
        })
    }

    fn crossings(&self, interval: &Interval, strand: Strand) -> impl Iterator<Item = Crossing> {
        let (start, end) = (interval.range.start as f64, interval.range.end as f64);
        let (start, length) =
            if strand == Strand::Forward { (start, end - start) } else { (end, start - end) };
        self.shown[interval.record].iter().filter(move |_| length != 0.0).map(move |(range, along)| {
            let [a, b] = [range.start, range.end].map(|edge| (edge as f64 - start) / length);
            let (start, length) = match self.arrangement.is_flipped[interval.record] {
                true => (along + range.end as f64 - start, -length),
                false => (along + start - range.start as f64, length),
            };
            Crossing { from: a.min(b), to: a.max(b), start, length }
        })
    }
}

/// How an alignment passes through one stretch of an axis.
#[derive(Clone, Copy)]
struct Crossing {
    /// The shares of its length at which it enters and leaves.
    from: f64,
    to: f64,
    /// Where along the axis it would start, and how far it would go, were the stretch endless.
    start: f64,
    length: f64,
}

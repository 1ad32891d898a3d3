//! Where the records of a PAF file, or regions of them, lie along an axis.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::axis::Axis;
use super::catalogue::{Catalogue, Place};
use crate::sequence::{Intervals, Strand};

/// The stretches that an axis shows.
pub struct Layout {
    order: Vec<usize>,
    /// For each record, its stretches in order, each with its start along the axis.
    shown: Vec<Vec<(Range<u64>, f64)>>,
}

impl Layout {
    /// `regions` are for both axes, and then for each alone.
    pub fn both(
        catalogues: &[Catalogue; 2],
        orders: [Vec<usize>; 2],
        [shared, own @ ..]: [&[String]; 3],
    ) -> Result<[Self; 2]> {
        let mut places = [Vec::new(), Vec::new()];
        for (regions, sides) in [(shared, 0..2), (own[0], 0..1), (own[1], 1..2)] {
            for region in regions {
                let before = places[0].len() + places[1].len();
                for side in sides.clone() {
                    places[side].extend(catalogues[side].resolve(region)?);
                }
                ensure!(
                    places[0].len() + places[1].len() > before,
                    "--region {region} names no record that has an alignment"
                );
            }
        }
        let ([x_order, y_order], [x_places, y_places]) = (orders, places);
        Ok([Self::new(&catalogues[0], x_order, x_places), Self::new(&catalogues[1], y_order, y_places)])
    }

    /// With no `places`, all records whole.
    fn new(catalogue: &Catalogue, order: Vec<usize>, mut places: Vec<Place>) -> Self {
        if places.is_empty() {
            places.extend(catalogue.whole_records());
        }
        places.sort_by_key(|place| place.range.start);
        let mut merged = vec![Intervals::default(); order.len()];
        for Place { record, range } in places {
            merged[record].push(range.start as usize..range.end as usize);
        }
        let (mut shown, mut along) = (vec![Vec::new(); order.len()], 0.0);
        for &record in &order {
            for run in merged[record].iter() {
                shown[record].push((run.start as u64..run.end as u64, along));
                along += run.len() as f64;
            }
        }
        Self { order, shown }
    }

    pub fn axis(&self, catalogue: &Catalogue, label: &str, units: [&'static str; 4]) -> Axis {
        let mut axis = Axis::new(label, units);
        for &record in &self.order {
            self.shown[record].iter().for_each(|(range, _)| axis.push(catalogue.name(record), range.clone()));
        }
        axis
    }

    /// What shows of an alignment, as lines between places along the two axes.
    pub fn lines(
        layouts: &[Self; 2],
        [x, y]: [&Place; 2],
        strand: Strand,
    ) -> impl Iterator<Item = [[f64; 2]; 2]> {
        let crossings = layouts[0].crossings(x, Strand::Forward);
        let pairs =
            crossings.flat_map(move |across| layouts[1].crossings(y, strand).map(move |up| [across, up]));
        pairs.filter_map(|[across, up]| {
            let (from, to) = (across.from.max(up.from).max(0.0), across.to.min(up.to).min(1.0));
            (from < to)
                .then(|| [from, to].map(|share| [across, up].map(|line| line.start + share * line.length)))
        })
    }

    fn crossings(&self, place: &Place, strand: Strand) -> impl Iterator<Item = Crossing> {
        let (start, end) = (place.range.start as f64, place.range.end as f64);
        let (start, length) =
            if strand == Strand::Forward { (start, end - start) } else { (end, start - end) };
        self.shown[place.record].iter().filter(move |_| length != 0.0).map(move |(range, along)| {
            let [a, b] = [range.start, range.end].map(|edge| (edge as f64 - start) / length);
            Crossing { from: a.min(b), to: a.max(b), start: along + start - range.start as f64, length }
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

//! The records that a PAF file names, and where they lie along an axis.

use std::ops::Range;

use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

use super::axis::Axis;
use crate::sequence::{Strand, resolve_region};

/// A stretch of a record of a [`Roster`].
pub struct Place {
    pub record: usize,
    pub range: Range<u64>,
}

/// Records, numbered as they first appear.
#[derive(Clone, Default)]
pub struct Roster {
    numbers: FxHashMap<Vec<u8>, usize>,
    /// Names and lengths.
    records: Vec<(Vec<u8>, u64)>,
}

impl Roster {
    pub fn enter(&mut self, name: &[u8], length: u64) -> Result<usize> {
        let Some(&number) = self.numbers.get(name) else {
            self.numbers.insert(name.to_vec(), self.records.len());
            self.records.push((name.to_vec(), length));
            return Ok(self.records.len() - 1);
        };
        let earlier = self.records[number].1;
        ensure!(
            length == earlier,
            "{} is {length} long here and {earlier} on an earlier line; plot each pair of genomes apart",
            name.escape_ascii()
        );
        Ok(number)
    }

    /// The records of both, and the new numbers of those of `other`, if some record is in both and
    /// none has two lengths.
    pub fn merged_with(&self, other: &Self) -> Option<(Self, Vec<usize>)> {
        let mut all = self.clone();
        let numbers = other
            .records
            .iter()
            .map(|(name, length)| all.enter(name, *length).ok())
            .collect::<Option<_>>()?;
        (all.records.len() < self.records.len() + other.records.len()).then_some((all, numbers))
    }

    /// With numbers in names taken as numbers, so that chr2 comes before chr10.
    pub fn by_name(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.records.len()).collect();
        order.sort_by_cached_key(|&record| {
            let runs = self.records[record].0.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
            runs.map(|run| (if run[0].is_ascii_digit() { b'0' } else { run[0] }, run.len(), run))
                .collect::<Vec<_>>()
        });
        order
    }

    /// The stretch that `region` means, if it names one of these records.
    fn resolve(&self, region: &str) -> Result<Option<Place>> {
        let record_of =
            |name: &[u8]| self.numbers.get(name).map(|&number| (number, self.records[number].1 as usize));
        let part = resolve_region(region, record_of)?;
        Ok(part.map(|(record, range)| Place { record, range: range.start as u64..range.end as u64 }))
    }
}

/// The stretches that an axis shows.
pub struct Layout {
    order: Vec<usize>,
    /// For each record, its stretches in order, each with its start along the axis.
    shown: Vec<Vec<(Range<u64>, f64)>>,
}

impl Layout {
    /// `regions` are for both axes, and then for each alone.
    pub fn both(
        rosters: &[Roster; 2],
        orders: [Vec<usize>; 2],
        [shared, own @ ..]: [&[String]; 3],
    ) -> Result<[Self; 2]> {
        let mut places = [Vec::new(), Vec::new()];
        for (regions, sides) in [(shared, 0..2), (own[0], 0..1), (own[1], 1..2)] {
            for region in regions {
                let before = places[0].len() + places[1].len();
                for side in sides.clone() {
                    places[side].extend(rosters[side].resolve(region)?);
                }
                ensure!(
                    places[0].len() + places[1].len() > before,
                    "--region {region} names no record that has an alignment"
                );
            }
        }
        let ([x_order, y_order], [x_places, y_places]) = (orders, places);
        Ok([Self::new(&rosters[0], x_order, x_places), Self::new(&rosters[1], y_order, y_places)])
    }

    /// With no `places`, all records whole.
    fn new(roster: &Roster, order: Vec<usize>, mut places: Vec<Place>) -> Self {
        if places.is_empty() {
            places.extend(
                roster
                    .records
                    .iter()
                    .enumerate()
                    .map(|(record, (_, length))| Place { record, range: 0..*length }),
            );
        }
        places.sort_by_key(|place| place.range.start);
        let mut shown = vec![Vec::<(Range<u64>, f64)>::new(); order.len()];
        for Place { record, range } in places.into_iter().filter(|place| !place.range.is_empty()) {
            match shown[record].last_mut() {
                Some((last, _)) if range.start <= last.end => last.end = last.end.max(range.end),
                _ => shown[record].push((range, 0.0)),
            }
        }
        let mut along = 0.0;
        for &record in &order {
            for (range, start) in &mut shown[record] {
                *start = along;
                along += (range.end - range.start) as f64;
            }
        }
        Self { order, shown }
    }

    pub fn axis(&self, roster: &Roster, label: &str, units: [&'static str; 4]) -> Axis {
        let mut axis = Axis::new(label, units);
        for &record in &self.order {
            self.shown[record]
                .iter()
                .for_each(|(range, _)| axis.push(&roster.records[record].0, range.clone()));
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

//! The records along one side of a plot, and its ticks.

use std::ops::Range;

/// Up to this many records each get their own scale.
const MAX_SCALES: usize = 3;

/// A record, or a stretch of one.
#[derive(Clone, Debug)]
pub struct Part {
    pub name: String,
    /// Where it lies along the axis.
    pub along: Range<u64>,
    /// The letters of its record before it.
    pub skipped: u64,
    /// Whether it runs backwards along the axis.
    pub is_flipped: bool,
}

impl Part {
    pub fn marked_name(&self) -> String {
        if self.is_flipped { format!("{} (rev)", self.name) } else { self.name.clone() }
    }
}

/// The names of 1, 10³, 10⁶ and 10⁹ letters.
pub type Units = [&'static str; 4];

#[derive(Clone, Debug)]
pub struct Axis {
    /// What the axis is called if it has several records.
    pub label: String,
    pub units: Units,
    pub parts: Vec<Part>,
}

pub const BASE_UNITS: Units = ["bp", "kbp", "Mbp", "Gbp"];

pub struct Scale {
    pub name: String,
    pub unit: &'static str,
    /// Each place along the axis, and its label.
    pub ticks: Vec<(u64, String)>,
}

impl Axis {
    pub fn new(label: &str, units: Units) -> Self {
        Self { label: legible(label.as_bytes()), units, parts: Vec::new() }
    }

    pub fn push(&mut self, name: &[u8], positions: Range<u64>, is_flipped: bool) {
        let along = self.len()..self.len().saturating_add(positions.end - positions.start);
        self.parts.push(Part { name: legible(name), along, skipped: positions.start, is_flipped });
    }

    pub fn len(&self) -> u64 {
        self.parts.last().map_or(0, |part| part.along.end)
    }

    /// The record's name, if all parts are of one record.
    pub fn only_name(&self) -> Option<String> {
        let first = self.parts.first()?;
        self.parts.iter().all(|part| part.name == first.name).then(|| first.marked_name())
    }

    /// Ticks at round numbers, at least `spacing` letters apart. They count within each record if
    /// there are few or some are cut, and along all of them otherwise.
    pub fn scale(&self, spacing: f64) -> Scale {
        let whole = [Part { name: String::new(), along: 0..self.len(), skipped: 0, is_flipped: false }];
        let counts_within = self.parts.len() <= MAX_SCALES || self.parts.iter().any(|part| part.skipped > 0);
        let parts = if counts_within { &self.parts[..] } else { &whole };
        let end = |part: &Part| part.skipped + (part.along.end - part.along.start);
        let step = round_step(spacing);
        // The largest unit that the numbers reach twice over, with no more than two decimals.
        let largest = parts.iter().map(end).max().unwrap_or(0);
        let power = ((largest / 2).max(1).ilog10() / 3).min(step.ilog10().div_ceil(3)).min(3);
        let decimals = (3 * power).saturating_sub(step.ilog10()) as usize;

        let mut ticks = Vec::new();
        for part in parts {
            for position in (part.skipped.next_multiple_of(step)..=end(part)).step_by(step as usize) {
                let label = format!("{:.decimals$}", position as f64 / 1000_u64.pow(power) as f64);
                let within = position - part.skipped;
                let along = if part.is_flipped { part.along.end - within } else { part.along.start + within };
                ticks.push((along, if position == 0 { "0".into() } else { label }));
            }
        }
        // Where two records meet, the start of the second is worth more than the end of the first.
        ticks.sort_by_key(|tick| tick.0);
        ticks.reverse();
        ticks.dedup_by(|tick, after| ((after.0 - tick.0) as f64) < 0.7 * spacing);
        let name = self.only_name().unwrap_or_else(|| self.label.clone());
        Scale { name, unit: self.units[power as usize], ticks }
    }
}

/// The least of 1, 2, 5, 10, 20 and so on that is at least `least`.
pub fn round_step(least: f64) -> u64 {
    let mut steps = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    steps.find(|&step| step as f64 >= least).unwrap_or(10_u64.pow(18))
}

/// A name that is not UTF-8 is taken as Latin-1. What XML or a font cannot hold is replaced.
fn legible(name: &[u8]) -> String {
    let text =
        str::from_utf8(name).map_or_else(|_| name.iter().copied().map(char::from).collect(), str::to_owned);
    text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scale(parts: &[Range<u64>], spacing: f64) -> String {
        let mut axis = Axis::new("all", BASE_UNITS);
        parts
            .iter()
            .enumerate()
            .for_each(|(index, part)| axis.push(format!("r{index}").as_bytes(), part.clone(), false));
        let Scale { name, unit, ticks } = axis.scale(spacing);
        ticks.iter().rev().fold(format!("{name} ({unit})"), |text, (_, label)| format!("{text} {label}"))
    }

    #[test]
    fn ticks_are_round_numbers_of_a_fitting_unit() {
        let single = |part: Range<u64>, spacing| scale(&[part], spacing);
        assert_eq!(single(0..900, 300.0), "r0 (bp) 0 500");
        assert_eq!(single(0..4_600_000, 1.2e6), "r0 (Mbp) 0 2 4");
        assert_eq!(single(25_950_000..26_200_000, 1e5), "r0 (Mbp) 26.0 26.1 26.2");
        assert_eq!(single(26_000_000..26_002_000, 1e3), "r0 (kbp) 26000 26001 26002");
        assert_eq!(scale(&[0..3000, 0..2500], 1e3), "all (kbp) 0 1 2 0 1 2");
        assert_eq!(scale(&vec![0..1000; 4], 2e3), "all (kbp) 0 2 4");
    }
}

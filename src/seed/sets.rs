//! Sets of seeds, by name or spelt out.

use std::fmt;
use std::str::FromStr;

use anyhow::{Error, Result, ensure};

use super::Pattern;

/// The weights of the transition-tolerant sets.
pub const MIN_WEIGHT: usize = 8;
pub const MAX_WEIGHT: usize = 20;

/// Each seed has an index of its own.
const MAX_SEEDS: usize = 32;

#[derive(Clone, Debug)]
pub struct SeedSet {
    name: Option<&'static str>,
    patterns: Vec<Pattern>,
}

/// The name and the patterns of each built-in set.
fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = include_str!("sets.txt").lines().filter(|line| !line.starts_with('#'));
    lines.filter_map(|line| Some((line.split_once(' ')?.0, line.rsplit_once(' ')?.1)))
}

impl SeedSet {
    pub fn named(name: &str) -> Option<Self> {
        let (name, patterns) = built_in().find(|set| set.0 == name)?;
        Some(Self { name: Some(name), ..patterns.parse().ok()? })
    }

    /// The built-in set of 1, 2 or 4 transition-tolerant seeds.
    pub fn tolerant(count: usize, weight: usize) -> Self {
        Self::named(&format!("{count}t{weight}")).expect("sets.txt has every count and weight")
    }

    pub fn first_only(&self) -> Self {
        Self { name: None, patterns: self.patterns[..1].to_vec() }
    }

    pub fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }
}

impl FromStr for SeedSet {
    type Err = Error;

    /// Patterns between commas, blanks or line ends. `#` and a blank start a comment.
    fn from_str(text: &str) -> Result<Self> {
        let lines = text.lines();
        let is_comment = |line: &str| line.starts_with("# ") || line.trim_end() == "#";
        let uncommented = lines.filter(|line| !is_comment(line)).filter_map(|line| line.split(" # ").next());
        let words = uncommented.flat_map(|line| line.split([',', ' ', '\t'])).filter(|word| !word.is_empty());
        let patterns = words.map(str::parse).collect::<Result<Vec<_>>>()?;
        ensure!((1..=MAX_SEEDS).contains(&patterns.len()), "give from 1 to {MAX_SEEDS} seeds");
        Ok(Self { name: None, patterns })
    }
}

impl fmt::Display for SeedSet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name {
            Some(name) => out.write_str(name),
            None => {
                out.write_str(&self.patterns.iter().map(Pattern::to_string).collect::<Vec<_>>().join(","))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_gives_its_count_and_weight() {
        let tolerant =
            (MIN_WEIGHT..=MAX_WEIGHT).flat_map(|weight| [1, 2, 4].map(|count| format!("{count}t{weight}")));
        for name in tolerant.chain(["2w11", "2w16", "2w22", "2w27", "2w32", "4w11"].map(String::from)) {
            let weights: Vec<f64> =
                SeedSet::named(&name).unwrap().patterns().iter().map(|pattern| pattern.weight()).collect();
            assert_eq!(
                weights,
                vec![name[2..].parse::<f64>().unwrap(); name[..1].parse().unwrap()],
                "{name}"
            );
        }
        assert_eq!(SeedSet::named("2w32").unwrap().patterns()[1].span(), 67);
    }

    #[test]
    fn the_spellings_of_other_programs_are_read() {
        let set: SeedSet = "# mine\r\n##-#@_#@\r\n\r\n0110T011T0 # lastz\n".parse().unwrap();
        assert_eq!(set.to_string(), "11*1T*1T,11*T*11T");
    }
}

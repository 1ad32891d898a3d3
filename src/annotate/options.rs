//! How hard to search.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preset {
    Fast,
    Default,
    Sensitive,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// How many spaced seeds, and their weight for a library of ordinary size.
    pub seeds: usize,
    pub seed_weight: usize,
    /// The most distance between the 64 bases around a hit's two sides, at 1 for a transition and 2 for
    /// a transversion. Chance hits have 62, give or take 6.
    pub max_distance: u32,
    /// The same for a hit with no other near its diagonal.
    pub max_lone_distance: u32,
    /// The most alignments that compete for a base.
    pub max_rivals: usize,
    /// At the default, reversed human DNA, which has its composition and none of its elements, hardly matches.
    pub min_score: i64,
    pub reports_arrays: bool,
    pub skip_lowercase: bool,
    pub chunk: usize,
    /// Bases beyond each end of a chunk that are aligned too, so that both sides of an edge choose alike.
    pub margin: usize,
}

impl Preset {
    pub fn options(self) -> Options {
        let default = Options {
            seeds: 2,
            seed_weight: 10,
            max_distance: 48,
            max_lone_distance: 43,
            max_rivals: 12,
            min_score: 250,
            reports_arrays: true,
            skip_lowercase: false,
            chunk: 180_000,
            margin: 6_000,
        };
        match self {
            Self::Fast => Options { seeds: 1, seed_weight: 11, max_rivals: 5, ..default },
            Self::Default => default,
            Self::Sensitive => Options {
                seeds: 4,
                max_distance: 50,
                max_lone_distance: 48,
                max_rivals: 40,
                min_score: 225,
                ..default
            },
        }
    }
}

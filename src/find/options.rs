//! What the user asks of `find`, and the presets that give the defaults.

use crate::extend::Scores;
use crate::seed::{SeedSet, Steps};
use crate::sequence::Strands;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preset {
    Fast,
    Default,
    Sensitive,
    Thesis,
}

/// How much to spend on hits that are probably chance.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Bases of input. A larger one gets one seed.
    pub four_seeds_up_to: f64,
    pub two_seeds_up_to: f64,
    /// Chance hits of one seed for each base of the query. This sets the seeds' weight.
    pub hits_per_base: f64,
    /// Chance hits of one seed that any input can afford, however small it is.
    pub hits_at_least: f64,
    /// The share of chance hits that the flank filter lets through.
    pub flank_pass_rate: f64,
    /// Chance gapless alignments, for each base of the query, that are extended with gaps.
    pub extensions_per_base: f64,
    /// Partners that each stretch of a thinned family seeks.
    pub partners: usize,
}

#[derive(Clone, Debug)]
pub struct Options {
    /// `None` is the span of the shortest seed.
    pub min_length: Option<usize>,
    /// Percent.
    pub min_identity: f64,
    pub max_edits: Option<usize>,
    pub evalue: f64,
    /// `None` follows from the input.
    pub seeds: Option<SeedSet>,
    /// `None` follows from the input.
    pub steps: Option<Steps>,
    pub scores: Scores,
    /// A preset's scores grow stricter where the composition needs it. The user's stay as they are.
    pub adapts_scores: bool,
    /// `None` follows from the scores.
    pub xdrop: Option<i32>,
    /// The longest gap that the default X-drop pays for.
    pub longest_gap: i32,
    pub gapped: bool,
    /// `None` never thins.
    pub max_copies: Option<usize>,
    pub strands: Strands,
    pub skip_lowercase: bool,
    pub effort: Effort,
}

impl Options {
    /// The banded kernel keeps scores in 16 bits.
    pub const MAX_XDROP: i32 = 10_000;
}

impl Preset {
    pub fn options(self) -> Options {
        let effort = Effort {
            four_seeds_up_to: 2e6,
            two_seeds_up_to: 32e6,
            hits_per_base: 0.7,
            hits_at_least: 2e6,
            flank_pass_rate: 0.05,
            extensions_per_base: 0.02,
            partners: 2,
        };
        let default = Options {
            min_length: Some(100),
            min_identity: 70.0,
            max_edits: None,
            evalue: 0.01,
            seeds: None,
            steps: None,
            scores: Scores::DEFAULT,
            adapts_scores: true,
            xdrop: None,
            longest_gap: 40,
            gapped: true,
            max_copies: Some(20),
            strands: Strands::Both,
            skip_lowercase: false,
            effort,
        };
        match self {
            Self::Default => default,
            Self::Fast => Options {
                effort: Effort {
                    four_seeds_up_to: 0.0,
                    two_seeds_up_to: 0.0,
                    hits_per_base: 0.05,
                    hits_at_least: 2e5,
                    flank_pass_rate: 0.005,
                    extensions_per_base: 1e-5,
                    partners: 1,
                },
                ..default
            },
            Self::Sensitive => Options {
                min_identity: 45.0,
                scores: Scores { matched: 6, mismatch: 7, transition: 2, gap_open: 24, gap_extend: 2 },
                longest_gap: 250,
                effort: Effort {
                    four_seeds_up_to: 32e6,
                    two_seeds_up_to: 256e6,
                    hits_per_base: 3.0,
                    hits_at_least: 1e7,
                    flank_pass_rate: 0.1,
                    extensions_per_base: 0.02,
                    partners: 3,
                },
                ..default
            },
            Self::Thesis => Options {
                min_length: None,
                min_identity: 0.0,
                max_edits: Some(5),
                evalue: f64::INFINITY,
                seeds: SeedSet::named("2w22"),
                scores: Scores { matched: 2, mismatch: 2, transition: 2, gap_open: 0, gap_extend: 3 },
                xdrop: Some(5),
                ..default
            },
        }
    }
}

//! What the user asks of `find`, and the presets that give the defaults.

use super::Selection;
use crate::extend::{Identity, Scores};
use crate::seed::{SeedSet, Steps};
use crate::sequence::Strands;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preset {
    Fast,
    Default,
    Sensitive,
    Thesis,
    Duplications,
}

/// How much to spend on hits that are probably chance. The values of every preset are empirical.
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
    /// Close relatives that it seeks first.
    pub relatives: usize,
    /// The least step in the target.
    pub target_step: usize,
}

#[derive(Clone, Debug)]
pub struct Options {
    /// `None` is the span of the shortest seed.
    pub min_length: Option<usize>,
    /// Percent.
    pub min_identity: f64,
    pub identity: Identity,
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
    /// The longest that chaining crosses.
    pub max_gap: usize,
    /// Matches that it costs a chain to pass a base that is unaligned in both copies.
    pub unaligned_cost: i64,
    pub gapped: bool,
    pub selection: Selection,
    pub strands: Strands,
    pub skip_lowercase: bool,
    pub effort: Effort,
}

impl Options {
    /// The banded kernel keeps scores in 16 bits.
    pub const MAX_XDROP: i32 = 10_000;

    /// The largest family that gets all its pairs by default.
    pub const MAX_COPIES: usize = 20;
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
            relatives: 4,
            target_step: 1,
        };
        let default = Options {
            min_length: Some(100),
            min_identity: 70.0,
            identity: Identity::PerColumn,
            max_edits: None,
            evalue: 0.01,
            seeds: None,
            steps: None,
            scores: Scores::DEFAULT,
            adapts_scores: true,
            xdrop: None,
            longest_gap: 40,
            max_gap: 10_000,
            unaligned_cost: 10,
            gapped: true,
            selection: Selection::Thinned { max_copies: Options::MAX_COPIES },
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
                    relatives: 1,
                    ..effort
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
                    ..effort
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
                max_gap: 0,
                selection: Selection::All,
                ..default
            },
            Self::Duplications => Options {
                min_length: Some(1000),
                min_identity: 90.0,
                identity: Identity::GapCompressed,
                // Two stretches that are both low-copy do not lie side by side twice by chance.
                unaligned_cost: 2,
                selection: Selection::LowCopy { max_copies: 40 },
                effort: Effort {
                    four_seeds_up_to: 0.0,
                    two_seeds_up_to: 0.0,
                    hits_per_base: 0.1,
                    hits_at_least: 2e5,
                    flank_pass_rate: 0.005,
                    relatives: 1,
                    target_step: 3,
                    ..effort
                },
                ..default
            },
        }
    }
}

//! The parameters that follow from the options and the input.

use anyhow::{Context, Result, ensure};

use super::Options;
use super::anchors::WINDOW;
use super::layout::Layout;
use super::parts::Thresholds;
use crate::extend::{Background, Scores, Statistics, aligns_by_chance};
use crate::run::Budget;
use crate::seed::{MAX_WEIGHT, MIN_WEIGHT, Pattern, SeedSet, Steps};
use crate::sequence::{Inputs, Strands, WORD};

/// Samples of the target before the default step grows. They fill some 40 blocks of the default size.
const MAX_DEFAULT_SAMPLES: u64 = 1 << 35;

/// Below this minimum length a pair may not fill the flank filter's word, so the filter is off.
const FLANK_FILTER_MIN_LENGTH: usize = 40;

/// The X-drop of the gapless filter, in nats.
const FILTER_XDROP_NATS: f64 = 12.0;

/// The query is cut into about this many chunks, of a size within these limits.
const CHUNKS: usize = 32;
const CHUNK_SIZES: (usize, usize) = (1 << 15, 1 << 19);

/// Parts of a genome are this much richer in A and T, or in G and C, than the whole.
const LOCAL_BIAS: f64 = 0.07;
const MAX_STRICTER_STEPS: i32 = 20;

/// Beyond this many bases a chance hit costs about three times as much, as it misses every cache.
const CACHED_BASES: f64 = 128e6;

const MARGIN: usize = 1 << 13;

/// The share of a match's score by which one mean column outshines another: about 12% of identity.
const OUTSHINING: f64 = 0.3;

#[derive(Clone, Debug)]
pub struct Plan {
    pub seeds: SeedSet,
    pub steps: Steps,
    pub strands: Strands,
    pub skip_lowercase: bool,
    /// For each seed, the greatest flank distance that passes.
    pub(super) flank_limits: Vec<u32>,
    pub(super) filter_xdrop: i32,
    pub gapless_cutoff: i64,
    pub scores: Scores,
    pub xdrop: i32,
    pub gapped: bool,
    pub thresholds: Thresholds,
    pub max_copies: Option<usize>,
    pub partners: usize,
    pub layout: Layout,
    /// The links of one chain that a position walks at most.
    pub(super) max_links: usize,
    /// Bases of the query in one piece of work; at least twice the margin.
    pub(super) chunk: usize,
    /// How far an extension may go beyond its chunk.
    pub(super) margin: usize,
}

impl Plan {
    pub fn new(inputs: Inputs, options: &Options, budget: Budget) -> Result<Self> {
        let (effort, background) = (options.effort, Background::of(inputs));
        let scores = sound_scores(options, background)?;
        let gapless = Statistics::gapless(&scores, background).with_context(|| too_mild(scores))?;
        let statistics = if options.gapped { gapless.with_gaps(&scores) } else { gapless };

        // Two strands double the matrix, and comparing an input with itself halves it.
        let query_bases = inputs.query.known_count().max(1) as f64;
        let target_bases = inputs.target.known_count().max(1) as f64;
        let cells = query_bases * target_bases * if inputs.is_self_comparison() { 1.0 } else { 2.0 };

        let steps = options.steps.unwrap_or_else(|| default_steps(inputs));
        let sampled_cells = cells / (steps.target * steps.query) as f64;
        let seeds = options.seeds.clone().unwrap_or_else(|| {
            let bases = query_bases.max(target_bases);
            let count = if bases <= effort.four_seeds_up_to {
                4
            } else if bases <= effort.two_seeds_up_to {
                2
            } else {
                1
            };
            let affordable = (effort.hits_per_base * (bases / 3.0).max(bases.min(CACHED_BASES)))
                .max(effort.hits_at_least)
                .min(8.0 * query_bases.min(target_bases).max(bases / 8.0));
            let sets = (MIN_WEIGHT..MAX_WEIGHT).map(|weight| SeedSet::tolerant(count, weight));
            let mut light_enough =
                sets.filter(|set| set.patterns()[0].chance(background) * sampled_cells <= affordable);
            light_enough.next().unwrap_or_else(|| SeedSet::tolerant(count, MAX_WEIGHT))
        });
        let patterns = seeds.patterns();

        let shortest_span = patterns.iter().map(|pattern| pattern.span()).min().unwrap_or(1);
        let min_length = options.min_length.unwrap_or(shortest_span);
        let min_score = statistics.cutoff(cells, options.evalue);
        let flank_pass_rate = if min_length < FLANK_FILTER_MIN_LENGTH { 1.0 } else { effort.flank_pass_rate };
        // The filter must not ask more of a hit than the thresholds ask of a whole pair.
        let least_pair_score = min_score.max(min_length.min(WORD) as i64 * i64::from(scores.matched) / 2);
        let xdrop = xdrop_for(options, scores);

        let highest_chance = patterns.iter().map(|pattern| pattern.chance(background)).fold(0.0, f64::max);
        let chance_links = (2.0 * highest_chance * target_bases / steps.target as f64) as usize;
        let has_room_for_family =
            options.max_copies.is_some_and(|copies| inputs.target.offsets().len() / min_length > copies);
        let rescues = has_room_for_family && !inputs.is_self_comparison();
        Ok(Self {
            layout: Layout::new(inputs, steps, patterns.len(), rescues, budget)?,
            steps,
            strands: options.strands,
            skip_lowercase: options.skip_lowercase,
            flank_limits: patterns
                .iter()
                .map(|&pattern| flank_limit(pattern, background, flank_pass_rate))
                .collect(),
            filter_xdrop: (FILTER_XDROP_NATS / gapless.lambda).ceil() as i32,
            gapless_cutoff: gapless
                .cutoff(cells / query_bases.max(target_bases), effort.extensions_per_base)
                .min(least_pair_score),
            scores,
            xdrop,
            gapped: options.gapped,
            thresholds: Thresholds {
                min_length,
                min_matches: 0,
                min_identity: options.min_identity,
                max_edits: options.max_edits,
                min_score,
            },
            max_copies: options.max_copies,
            partners: effort.partners,
            max_links: options
                .max_copies
                .map_or(usize::MAX, |copies| copies.saturating_mul(2).saturating_add(2 * chance_links + 8)),
            chunk: (inputs.query.offsets().len() / CHUNKS)
                .clamp(CHUNK_SIZES.0, CHUNK_SIZES.1)
                .next_multiple_of(WINDOW),
            margin: MARGIN,
            seeds,
        })
    }

    /// Whether a pair is so much closer than what already covers it that it is news. This keeps a
    /// young duplication from being lost in an old family or array.
    pub(super) fn outshines(&self, quality: f64, other: f64) -> bool {
        quality > other + OUTSHINING * f64::from(self.scores.matched)
    }
}

fn xdrop_for(options: &Options, scores: Scores) -> i32 {
    options
        .xdrop
        .unwrap_or((scores.gap_open + options.longest_gap * scores.gap_extend).min(Options::MAX_XDROP))
}

/// Scores under which unrelated DNA of this composition does not align.
fn sound_scores(options: &Options, background: Background) -> Result<Scores> {
    let is_sound = |scores: Scores, bias: f64| {
        !options.gapped || !aligns_by_chance(scores, xdrop_for(options, scores), 0.5 - bias)
    };
    let given = options.scores;
    if !options.adapts_scores {
        ensure!(is_sound(given, background.bias()), too_mild(given));
        return Ok(given);
    }
    let bias = (background.bias() + LOCAL_BIAS).min(0.5);
    let stricter = |step: i32| Scores {
        mismatch: given.mismatch + step,
        gap_open: given.gap_open + 3 * step,
        gap_extend: given.gap_extend + step / 3,
        ..given
    };
    Ok((0..MAX_STRICTER_STEPS)
        .map(stricter)
        .find(|&scores| is_sound(scores, bias))
        .unwrap_or(stricter(MAX_STRICTER_STEPS)))
}

fn too_mild(scores: Scores) -> String {
    format!(
        "with --scores {scores}, unrelated DNA of this composition would align without end; raise the mismatch or gap penalties, or lower -x"
    )
}

fn default_steps(inputs: Inputs) -> Steps {
    Steps::at_least((inputs.target.offsets().end as u64).div_ceil(MAX_DEFAULT_SAMPLES) as usize, 1)
}

/// The flank distance that chance hits stay within at `pass_rate`. It counts 1 for a transition and
/// 2 for a transversion, over the word centred on the pivot.
fn flank_limit(pattern: Pattern, background: Background, pass_rate: f64) -> u32 {
    let Background { matched, transition } = background;
    let mut chances = [0.0; 2 * WORD + 1];
    chances[0] = 1.0;
    for column in 0..WORD {
        let step = match pattern.symbol((column + pattern.pivot()) as isize - WORD as isize / 2) {
            '1' => [1.0, 0.0, 0.0],
            'T' => [2.0 * matched, 2.0 * transition, 0.0],
            _ => [matched, transition, 0.5],
        };
        chances = std::array::from_fn(|distance| {
            (0..=distance.min(2)).map(|added| step[added] * chances[distance - added]).sum()
        });
    }
    let cumulative = chances.iter().scan(0.0, |sum, chance| {
        *sum += chance;
        Some(*sum)
    });
    cumulative.take_while(|&share| share < pass_rate).count() as u32
}

//! The parameters that follow from the options and the input.
//!
//! A constant that is called *empirical*, here or elsewhere, follows from no formula. `benches/accuracy.py` and
//! `benches/peers.py` show what a change to it gains and costs.

use anyhow::{Context, Result, ensure};

use super::layout::{Layout, Needs};
use super::options::Effort;
use super::{Options, Selection};
use crate::extend::{Alignment, Background, Gaps, Scheme, Scores, Statistics, Thresholds, aligns_by_chance};
use crate::run::Budget;
use crate::seed::{MAX_WEIGHT, MIN_WEIGHT, Pattern, SeedSet, Steps};
use crate::sequence::{Inputs, Strands, WORD};

/// Samples of the target before the default step grows. They fill some 40 blocks of the default size.
const MAX_DEFAULT_SAMPLES: u64 = 1 << 35;

/// Below this minimum length a pair may not fill the flank filter's word, so the filter is off.
const FLANK_FILTER_MIN_LENGTH: usize = 40;

/// The X-drop of the gapless filter, in nats. A fall of so many is e¹², or 160,000, times likelier between
/// unrelated bases than within a repeat. Empirical.
const FILTER_XDROP_NATS: f64 = 12.0;

/// The query is cut into about this many chunks, of a size within these limits. That gives a small input work
/// for several threads. The least size is four margins, and the greatest bounds the anchors that a thread
/// holds.
const CHUNKS: usize = 32;
const CHUNK_SIZES: (usize, usize) = (1 << 15, 1 << 19);

/// Parts of a genome are this much richer in A and T, or in G and C, than the whole. Empirical.
const LOCAL_BIAS: f64 = 0.07;
/// Only an end to the search for sound scores, which DNA of two letters might never reach.
const MAX_STRICTER_STEPS: i32 = 20;

/// Beyond this many bases a chance hit misses every cache, and costs so many times as much. Empirical.
const CACHED_BASES: f64 = 128e6;
const UNCACHED_COST: f64 = 3.0;

/// More chance hits for each base of the shorter input buy no sensitivity, only longer chains. Empirical.
const MAX_HITS_PER_BASE: f64 = 8.0;

/// How far an extension goes beyond its chunk before it is left to be stitched. Few transposons are longer,
/// so most pairs are whole at once.
const MARGIN: usize = 1 << 13;

/// It bounds what a shard must look at beyond its ends, and the pairs that wait in memory.
const LONGEST_DETOUR: usize = 1 << 20;

/// The share of a match's score by which a mean column is *much closer*: about 12% of identity. Empirical.
const MUCH_CLOSER: f64 = 0.3;

/// Whatever the least length, a piece this long may be a link of a chain, and a unit this long is a copy. It
/// is the default least length.
const SHORTEST_COPY: usize = 100;

/// A pair of less identity, or a shorter one than that, might fail the second look at its anchor.
const SECOND_LOOK_IDENTITY: f64 = 70.0;

/// Copies side by side that get all their pairs, if nothing is thinned. The pairs of a satellite would
/// fill a disk.
const ARRAY_COPIES: usize = 60;

/// With `--best`, a stretch is aligned with so many relatives before their scores decide. Empirical.
const RIVALS: usize = 8;

#[derive(Clone, Debug)]
pub struct Plan {
    pub seeds: SeedSet,
    pub steps: Steps,
    pub strands: Strands,
    pub skip_lowercase: bool,
    /// Within one input, whether a stretch ignores the copies before it.
    pub(super) seeks_later_copies: bool,
    /// For each seed, the greatest flank distance that passes.
    pub(super) flank_limits: Vec<u32>,
    pub(super) filter_xdrop: i32,
    pub gapless_cutoff: i64,
    /// An anchor that scores less gets a second look before it is extended.
    pub(super) sure_score: i64,
    /// The links of one chain that a position walks at most.
    pub(super) max_links: usize,
    pub selection: Selection,
    /// How many pairs a thinned stretch seeks: with any partners, and with its closest relatives.
    pub(super) partners: usize,
    pub(super) relatives: usize,
    /// A tandem array is dense if its period is shorter, or if it has more copies.
    pub(super) short_period: usize,
    pub(super) array_copies: usize,
    pub scheme: Scheme,
    pub(super) shortest_piece: usize,
    pub gaps: Gaps,
    pub thresholds: Thresholds,
    pub layout: Layout,
    /// Bases of the query in one piece of work; at least twice the margin.
    pub(super) chunk: usize,
    /// How far an extension may go beyond its chunk.
    pub(super) margin: usize,
    /// How far a piece is taken on through chunks that did not choose it; at least the margin.
    pub(super) longest_detour: usize,
}

/// The size of a search.
#[derive(Clone, Copy)]
struct Space {
    query_bases: f64,
    target_bases: f64,
    /// Two strands double the matrix, and comparing an input with itself halves it.
    cells: f64,
    background: Background,
}

impl Space {
    fn of(inputs: Inputs) -> Self {
        let [query_bases, target_bases] =
            [inputs.query, inputs.target].map(|genome| (genome.known_count() / genome.turns()).max(1) as f64);
        let cells = query_bases * target_bases * if inputs.is_self_comparison() { 1.0 } else { 2.0 };
        Self { query_bases, target_bases, cells, background: Background::of(inputs) }
    }

    fn longer(self) -> f64 {
        self.query_bases.max(self.target_bases)
    }

    /// The lightest seeds whose chance hits take time in proportion to the input.
    fn seeds(self, steps: Steps, effort: Effort) -> SeedSet {
        let bases = self.longer();
        let count = if bases <= effort.four_seeds_up_to {
            4
        } else {
            1 + usize::from(bases <= effort.two_seeds_up_to)
        };
        // Chance hits in proportion to the input, but fewer where each costs more; no fewer than any input
        // can afford; and no more than the shorter input can use, or than one for each base of the longer.
        let affordable = (effort.hits_per_base * bases.min(CACHED_BASES).max(bases / UNCACHED_COST))
            .max(effort.hits_at_least)
            .min(MAX_HITS_PER_BASE * self.query_bases.min(self.target_bases).max(bases / MAX_HITS_PER_BASE));
        let sampled_cells = self.cells / (steps.target * steps.query) as f64;
        let mut sets = (MIN_WEIGHT..MAX_WEIGHT).map(|weight| SeedSet::tolerant(count, weight));
        sets.find(|set| set.patterns()[0].chance(self.background) * sampled_cells <= affordable)
            .unwrap_or_else(|| SeedSet::tolerant(count, MAX_WEIGHT))
    }

    /// Twice the links that a family of `copies` and chance are expected to give, and a few to spare.
    fn max_links(self, seeds: &SeedSet, steps: Steps, copies: usize) -> usize {
        let chance =
            seeds.patterns().iter().map(|pattern| pattern.chance(self.background)).fold(0.0, f64::max);
        // One key serves both strands, so a chain has the chance hits of both.
        let chance_links = (2.0 * chance * self.target_bases / steps.target as f64) as usize;
        copies.saturating_add(chance_links + 4).saturating_mul(2)
    }
}

impl Plan {
    pub fn new(inputs: Inputs, options: &Options, budget: Budget) -> Result<Self> {
        let Options { effort, selection, gapped, .. } = *options;
        let space @ Space { cells, background, .. } = Space::of(inputs);
        let scores = sound_scores(options, background)?;
        let gapless = Statistics::gapless(&scores, background).with_context(|| too_mild(scores))?;
        let min_score =
            if gapped { gapless.with_gaps(&scores) } else { gapless }.cutoff(cells, options.evalue);

        let steps = options.steps.unwrap_or_else(|| default_steps(inputs, effort));
        let seeds = options.seeds.clone().unwrap_or_else(|| space.seeds(steps, effort));
        let shortest_span = seeds.patterns().iter().map(|pattern| pattern.span()).min().unwrap_or(1);
        let min_length = options.min_length.unwrap_or(shortest_span);
        let flank_pass_rate = if min_length < FLANK_FILTER_MIN_LENGTH { 1.0 } else { effort.flank_pass_rate };
        // The filter must not ask more of a hit than the thresholds ask of a whole pair: the least score, or
        // half that of a perfect match as long as the shortest pair or as a word. The half is empirical.
        let least_pair_score = min_score.max(min_length.min(WORD) as i64 * i64::from(scores.matched) / 2);

        let is_best = matches!(selection, Selection::Best { .. });
        let is_low_copy = matches!(selection, Selection::LowCopy { .. });
        // Nothing is thinned in a target that has no room for so many copies.
        let thins = matches!(selection, Selection::Thinned { max_copies }
            if inputs.target.offsets().len() / min_length.min(SHORTEST_COPY) > max_copies);
        let needs = Needs {
            steps,
            seeds: seeds.patterns().len(),
            later_copies: inputs.is_self_comparison() && !is_low_copy,
            // They also bridge the high-copy elements within a duplication.
            relatives: thins || is_best || is_low_copy,
            swapped_index: thins && !inputs.is_self_comparison(),
        };
        // Only between two large inputs, and not against a choice of seeds or steps that the user made.
        let may_ease = needs.swapped_index
            && options.seeds.is_none()
            && options.steps.is_none()
            && steps == Steps::EVERY_BASE
            && space.query_bases > effort.two_seeds_up_to;
        let selection = match selection {
            Selection::Thinned { max_copies } if may_ease => Selection::Eased { max_copies },
            given => given,
        };
        let longest_gap = if gapped { options.max_gap } else { 0 };
        Ok(Self {
            steps,
            strands: options.strands,
            skip_lowercase: options.skip_lowercase,
            seeks_later_copies: needs.later_copies,
            flank_limits: seeds
                .patterns()
                .iter()
                .map(|&seed| flank_limit(seed, background, flank_pass_rate))
                .collect(),
            filter_xdrop: (FILTER_XDROP_NATS / gapless.lambda).ceil() as i32,
            // The score that chance reaches `extensions_per_base` times for each base of the longer input.
            gapless_cutoff: gapless
                .cutoff(cells / space.longer(), effort.extensions_per_base)
                .min(least_pair_score),
            sure_score: if min_length >= SHORTEST_COPY && options.min_identity >= SECOND_LOOK_IDENTITY {
                least_pair_score
            } else {
                0
            },
            max_links: selection
                .max_copies()
                .map_or(usize::MAX, |copies| space.max_links(&seeds, steps, copies)),
            selection,
            partners: if is_best { RIVALS } else { effort.partners },
            relatives: if is_best { RIVALS } else { effort.relatives },
            short_period: min_length.min(SHORTEST_COPY),
            array_copies: selection
                .max_copies()
                .filter(|&copies| copies < usize::MAX)
                .unwrap_or(ARRAY_COPIES),
            scheme: Scheme { scores, xdrop: xdrop_for(options, scores), gapped },
            shortest_piece: if longest_gap > 0 { min_length.min(SHORTEST_COPY) } else { min_length },
            // What lies unaligned in both copies may be an inversion, which the best chain must not hide.
            gaps: Gaps {
                longest: longest_gap,
                most_unaligned: if is_best { min_length - 1 } else { longest_gap },
                unaligned_cost: options.unaligned_cost,
            },
            thresholds: Thresholds {
                min_length,
                min_matches: 0,
                min_identity: options.min_identity,
                identity: options.identity,
                max_edits: options.max_edits,
                min_score,
            },
            layout: Layout::new(inputs, needs, budget)?,
            chunk: (inputs.query.offsets().len() / CHUNKS)
                .clamp(CHUNK_SIZES.0, CHUNK_SIZES.1)
                .next_multiple_of(WORD),
            margin: MARGIN,
            longest_detour: LONGEST_DETOUR,
            seeds,
        })
    }

    /// The search with the roles swapped, in which each stretch of the target picks its partners.
    pub(super) fn for_target(&self) -> Self {
        Self {
            seeds: self.seeds.first_only(),
            steps: Steps::at_least(self.layout.swapped_step, self.steps.query),
            selection: Selection::Best { candidates: self.partners },
            partners: 1,
            ..self.clone()
        }
    }

    /// Whether a mean column is so much better than `other` that its pair is not just one more of a family.
    /// This keeps a young duplication from being lost in an old family or array.
    pub(super) fn is_much_closer(&self, quality: f64, other: f64) -> bool {
        quality > other + MUCH_CLOSER * f64::from(self.scheme.scores.matched)
    }

    /// Whether a piece is large enough to be a pair or a link of one.
    pub(super) fn may_count(&self, piece: &Alignment) -> bool {
        piece.counts.score >= self.thresholds.min_score
            && piece.counts.query_bases as usize >= self.shortest_piece
    }

    /// Of an array that explains other alignments. It tells a shard how far back such an array may lie.
    pub(super) fn longest_period(&self) -> usize {
        self.longest_detour / 4
    }

    /// What a shard first looks at before its start, and after its end. With one block, going on for as long
    /// as it takes costs nothing in advance.
    pub(super) fn context(&self) -> [usize; 2] {
        // The sum of how far each stage can carry doubt: stitching, arrays, chaining, and a chunk's own edge.
        // It is only a first guess, as a shard that is still in doubt starts again.
        let bases = self.longest_detour + self.longest_period() + 2 * self.gaps.longest + self.chunk;
        [bases, if self.layout.blocks.len() == 1 { usize::MAX } else { bases }]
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
    // Gaps grow dearer with mismatches, or they would take their place. The proportions are empirical.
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

fn default_steps(inputs: Inputs, effort: Effort) -> Steps {
    let fitting = (inputs.target.offsets().end as u64).div_ceil(MAX_DEFAULT_SAMPLES) as usize;
    Steps::at_least(fitting.max(effort.target_step), 1)
}

/// The flank distance that chance hits stay within at `pass_rate`. It counts 1 for a transition and
/// 2 for a transversion, over the word centred on the pivot.
fn flank_limit(pattern: Pattern, background: Background, pass_rate: f64) -> u32 {
    let Background { matched, transition } = background;
    let mut chances = [0.0; 2 * WORD + 1];
    chances[0] = 1.0;
    for column in 0..WORD {
        // The chances of a match, a transition and a transversion. A hit has ruled out the last two under a
        // `1`. Under a `T` it has ruled out transversions, which are half of all columns on two strands.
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

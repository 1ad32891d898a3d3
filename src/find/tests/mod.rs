//! What the tests of `find` share. Every pair of every run is held to the definition.

mod chains;
mod circles;
mod families;
mod pairs;
mod work;

use std::ops::Range;

use proptest::prelude::*;

use super::*;
use crate::extend::{Identity, Op};
use crate::run::Budget;
use crate::sequence::{Genome, Strand, Strands};
use crate::testing::{Dna, cases, genome, replay, reverse_complement, shards};

/// A pair in the coordinates of its inputs, counted through all their records.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Found {
    query: Range<usize>,
    target: Range<usize>,
    strand: Strand,
    score: i64,
}

pub fn defaults() -> Options {
    Preset::Default.options()
}

fn in_shards(inputs: Inputs, plan: &Plan, count: usize) -> Vec<Alignment> {
    let mut pairs = Vec::new();
    for shard in shards(count) {
        let collect = |batch: &[Alignment]| {
            pairs.extend_from_slice(batch);
            Ok(())
        };
        find(inputs, plan, shard.offsets(inputs.query), &Progress::default(), collect).unwrap();
    }
    pairs
}

/// Runs the pipeline with a plan that `adjust` may change, and holds every pair to the definition.
fn run(target: &Genome, query: Option<&Genome>, options: &Options, adjust: impl Fn(&mut Plan)) -> Vec<Found> {
    let inputs = Inputs::new(target, query);
    let mut plan = Plan::new(inputs, options, Budget::default()).unwrap();
    adjust(&mut plan);
    let pairs = in_shards(inputs, &plan, 1);
    assert!(pairs.is_sorted_by_key(|pair| pair.start.query));

    let first = target.offsets().start;
    let check = |pair: &Alignment| {
        let (query, target) = (pair.query_offsets(), pair.target_offsets());
        replay(
            &pair.cigar,
            &inputs.query.letters(pair.as_pair().query_sites()),
            &inputs.target.letters(pair.as_pair().target_sites()),
        );
        assert_eq!(pair, &Alignment::new(pair.start, pair.cigar.clone(), &plan.scheme.scores));
        assert_meets_thresholds(pair, options, &plan);
        assert!(pair.cigar[0].op == Op::Match && pair.cigar[pair.cigar.len() - 1].op == Op::Match);
        assert!(query.end <= inputs.query.record_around(query.start).end);
        assert!(target.end <= inputs.target.record_around(target.start).end);
        if inputs.is_self_comparison() {
            let mut columns = pair.steps().filter(|(_, run)| !run.is_gap());
            assert!(columns.all(|(cell, run)| {
                let last = cell.slid(i64::from(run.len) - 1);
                last.query.offset() < last.target_offset() || inputs.query.is_unrolled()
            }));
        }
        let shifted = |range: Range<usize>| range.start - first..range.end - first;
        Found {
            query: shifted(query),
            target: shifted(target),
            strand: pair.start.strand(),
            score: pair.counts.score,
        }
    };
    pairs.iter().map(check).collect()
}

/// Counts the columns anew, and shares no arithmetic with the code under test.
fn assert_meets_thresholds(pair: &Alignment, options: &Options, plan: &Plan) {
    let columns = |ops: &[Op]| -> usize {
        pair.cigar.iter().filter(|run| ops.contains(&run.op)).map(|run| run.len as usize).sum()
    };
    let (matches, mismatches) = (columns(&[Op::Match]), columns(&[Op::Transition, Op::Transversion]));
    let [inserted, deleted] = [Op::Insertion, Op::Deletion].map(|op| columns(&[op]));
    let gaps = match options.identity {
        Identity::PerColumn => inserted + deleted,
        Identity::GapCompressed => pair.cigar.iter().filter(|run| run.is_gap()).count(),
    };
    let shortest_seed = plan.seeds.patterns().iter().map(|seed| seed.span()).min();
    assert!(Some(matches + mismatches + inserted.min(deleted)) >= options.min_length.or(shortest_seed));
    assert!((100 * matches) as f64 >= options.min_identity * (matches + mismatches + gaps) as f64);
    assert!(options.max_edits.is_none_or(|limit| mismatches + inserted + deleted <= limit));
    assert!(pair.counts.score >= plan.thresholds.min_score);
}

fn within(record: &[u8], options: &Options) -> Vec<Found> {
    run(&genome(&[record]), None, options, |_| {})
}

fn between(target: &[u8], query: &[u8], options: &Options) -> Vec<Found> {
    run(&genome(&[target]), Some(&genome(&[query])), options, |_| {})
}

fn tiny_chunks(plan: &mut Plan) {
    (plan.chunk, plan.margin, plan.longest_detour) = (1024, 512, 1 << 14);
}

/// The copies with random DNA around them, and where each lies.
fn scatter(dna: &mut Dna, copies: &[Vec<u8>], spacing: usize) -> (Vec<u8>, Vec<Range<usize>>) {
    let (mut record, mut places) = (dna.random(spacing), Vec::new());
    for (number, copy) in copies.iter().enumerate() {
        places.push(record.len()..record.len() + copy.len());
        record.extend(copy);
        record.extend(dna.random(spacing + 37 * number % 101));
    }
    (record, places)
}

fn family(dna: &mut Dna, length: usize, copies: usize, percent: u32) -> Vec<Vec<u8>> {
    let ancestor = dna.random(length);
    (0..copies).map(|_| dna.mutated(&ancestor, percent)).collect()
}

fn covers(found: &Range<usize>, planted: &Range<usize>) -> bool {
    10 * found.end.min(planted.end).saturating_sub(found.start.max(planted.start)) >= 8 * planted.len()
}

/// How many lines join each two of `places`, or each of them with each of `others`.
fn joins(found: &[Found], places: &[Range<usize>], others: Option<&[Range<usize>]>) -> Vec<usize> {
    let count = |query, target| {
        found.iter().filter(|pair| covers(&pair.query, query) && covers(&pair.target, target)).count()
    };
    let partners = |index: usize| others.unwrap_or(&places[index + 1..]);
    (0..places.len())
        .flat_map(|index| partners(index).iter().map(move |other| count(&places[index], other)))
        .collect()
}

fn either_strand(copy: &[u8], is_inverted: bool) -> Vec<u8> {
    if is_inverted { reverse_complement(copy) } else { copy.to_vec() }
}

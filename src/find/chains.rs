//! Chaining a stream of alignments: each group of linked ones waits until nothing more can join it.

use rayon::prelude::*;

use super::Plan;
use super::batch::Batch;
use crate::extend::{Alignment, Chainer};
use crate::sequence::{Inputs, Site};

pub struct Chains<'a> {
    chainer: Chainer<'a>,
    plan: &'a Plan,
    waiting: Vec<Alignment>,
    certain_from: Site,
}

/// Alignments that links connect.
#[derive(Clone, Default)]
struct Group {
    size: usize,
    end: Site,
    members: Vec<Alignment>,
}

impl<'a> Chains<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan) -> Self {
        let chainer = Chainer { inputs, scores: plan.scheme.scores, gaps: plan.gaps };
        Self { chainer, plan, waiting: Vec::new(), certain_from: Site::MIN }
    }

    /// Takes alignments in order, and gives them in any.
    pub fn chain(&mut self, mut batch: Batch) -> Batch {
        self.waiting.append(&mut batch.alignments);
        let (firsts, mut groups) = (self.first_of_each_group(), vec![Group::default(); self.waiting.len()]);
        for (&first, pair) in firsts.iter().zip(&self.waiting) {
            groups[first].size += 1;
            groups[first].end = groups[first].end.max(pair.end.query);
        }

        let longest_gap = self.plan.gaps.longest as i64;
        let (mut alignments, doubtful_to) = (batch.alignments, batch.settled.start + longest_gap);
        self.certain_from = self.certain_from.max(doubtful_to);
        for (first, pair) in firsts.into_iter().zip(std::mem::take(&mut self.waiting)) {
            let group = &mut groups[first];
            if pair.start.query < doubtful_to {
                self.certain_from = self.certain_from.max(group.end);
            }
            match group.size {
                _ if group.end + longest_gap >= batch.settled.end => self.waiting.push(pair),
                1 => alignments.push(pair),
                _ => group.members.push(pair),
            }
        }
        groups.retain(|group| !group.members.is_empty());
        let admits = |counts| self.plan.thresholds.is_close_enough(counts);
        alignments.par_extend(
            groups.into_par_iter().flat_map_iter(|group| self.chainer.chain(group.members, admits)),
        );
        let horizon = self.waiting.first().map_or(batch.settled.end, |pair| pair.start.query);
        Batch { alignments, settled: self.certain_from..horizon }
    }

    /// For each waiting alignment, the index of the first that it is connected to.
    fn first_of_each_group(&self) -> Vec<usize> {
        let mut parents: Vec<usize> = (0..self.waiting.len()).collect();
        for link in self.chainer.links(&self.waiting) {
            let [a, b] = [link.from, link.to].map(|mut index| {
                while parents[index] != index {
                    (parents[index], index) = (parents[parents[index]], parents[index]);
                }
                index
            });
            parents[a.max(b)] = a.min(b);
        }
        (0..parents.len()).for_each(|index| parents[index] = parents[parents[index]]);
        parents
    }
}

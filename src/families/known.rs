//! Giving families the class of the curated entries that they match.

use std::cmp::Reverse;

use anyhow::Result;

use super::class::Class;
use super::family::Family;
use super::likeness::{Match, covers, matches_within};
use crate::annotate::Library;
use crate::sequence::Strand;

/// The parts of each element get one class, and the strand of the curated entry.
pub fn name_known(elements: &mut [Vec<Family>], known: &Library) -> Result<()> {
    let ours = Vec::from_iter(elements.iter().flatten().map(|family| &family.letters));
    let theirs = Vec::from_iter((0..known.entries.len()).map(|entry| known.letters(entry)));
    let mut matches = matches_within(&ours, &theirs)?.into_iter();
    for parts in elements {
        // The internal part comes last, and has the last word.
        let mut verdict = None;
        for (family, matches) in parts.iter_mut().zip(&mut matches) {
            let best = best_match(&matches, family.letters.len(), known);
            family.known = best.map(|found| known.entries[found.other].name.clone());
            verdict = best.map(|found| (&known.entries[found.other].class, found.strand)).or(verdict);
        }
        let Some((class, strand)) = verdict.filter(|(class, _)| *class != Class::Unknown.name()) else {
            continue;
        };
        for family in parts {
            family.class.clone_from(class);
            if strand == Strand::Reverse {
                family.flip();
            }
        }
    }
    Ok(())
}

/// Entries of one class may cover a family together, as Dfam cuts a LINE into three.
fn best_match<'a>(matches: &'a [Match], length: usize, known: &Library) -> Option<&'a Match> {
    let class = |found: &Match| &known.entries[found.other].class;
    let best = matches.iter().min_by_key(|found| Reverse(found.score))?;
    covers(matches.iter().filter(|found| class(found) == class(best)), length).then_some(best)
}

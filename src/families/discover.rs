//! Building elements from the commonest down, each taking its copies from those that follow.

use std::ops::Range;

use rayon::prelude::*;

use super::claims::Claims;
use super::draft::{Consensus, Draft, SEED_REACH, Source};
use super::element::Element;
use super::index::GenomeIndex;
use super::likeness::MAX_DIVERGENCE;
use super::row::{Row, typical_depth};
use super::search::Search;
use super::seeds::Seeds;
use crate::run::Progress;
use crate::sequence::{Site, offsets_of};

/// The lengths of internal parts, and how many places between two solo LTRs are tried for one.
const INTERNAL_LENGTHS: Range<usize> = 1000..20_000;
const MAX_INTERNAL_SEEDS: usize = 20;

/// A [`Row`] without its alignment, as a family may have a million.
struct Owned {
    columns: Range<usize>,
    sites: Range<Site>,
    divergence: f64,
}

/// What came of a seed.
struct Attempt {
    seed: usize,
    element: Option<Element>,
    /// The seed's copies, and all copies of the element.
    tried: Vec<Range<usize>>,
    owned: Vec<Range<usize>>,
    /// For a solo LTR, where its internal part may be.
    internal_seeds: Vec<usize>,
}

pub fn discover(index: &GenomeIndex, min_copies: usize, progress: &Progress) -> Vec<Element> {
    progress.begin("finding repeated words", 0);
    let (mut seeds, mut claims) = (Seeds::new(index, min_copies), Claims::new(index.genome));
    let (mut elements, mut internal_seeds) = (Vec::new(), Vec::new());
    progress.begin("building families", seeds.left());
    while seeds.left() > 0 {
        let left = seeds.left();
        let batch = seeds.next_batch(&claims).into_par_iter().with_max_len(1);
        let attempts: Vec<_> =
            batch.map(|near| attempt(Source { index, claims: &claims, near, min_copies })).collect();
        for attempt in attempts {
            // An earlier seed of the batch may have been of the same family.
            if !claims.is_tried(attempt.seed) {
                attempt.tried.iter().for_each(|offsets| claims.mark_tried(offsets));
                attempt.owned.iter().for_each(|offsets| claims.own(offsets));
                elements.extend(attempt.element);
                internal_seeds.push(attempt.internal_seeds);
            }
        }
        progress.advance(left - seeds.left());
        progress.count(elements.len(), "families so far");
    }

    // Solo LTRs are copies too, so with them two whole elements are enough.
    let whole_element = |seeds: &Vec<usize>| {
        let sources = seeds.iter().map(|&near| Source { index, claims: &claims, near, min_copies: 2 });
        let elements = sources.filter(|source| !claims.is_owned(source.near));
        elements
            .filter_map(|source| Element::of(&Draft::grow(source), source))
            .find(Element::is_whole_ltr_element)
    };
    elements.par_extend(internal_seeds.par_iter().filter_map(whole_element));
    elements
}

fn attempt(source: Source) -> Attempt {
    let draft = Draft::grow(source);
    let (mut element, mut owned) = (Element::of(&draft, source), Vec::new());
    let mut tried = tried_by(&draft, element.is_some(), source);
    if let Some(element) = &mut element {
        let mut depth = 0;
        for part in element.parts() {
            let copies = own_copies(&part.letters, source);
            depth = typical_depth(copies.iter().map(|copy| &copy.columns), part.letters.len());
            tried.extend(part.rows.iter().map(Row::offsets));
            owned.extend(copies.into_iter().map(|copy| copy.sites));
        }
        element.depth = depth;
    }
    let may_be_ltr = element.as_ref().is_some_and(Element::may_be_ltr);
    let internal_seeds = if may_be_ltr { between_neighbours(&mut owned) } else { Vec::new() };
    Attempt {
        seed: source.near,
        element,
        tried,
        owned: owned.into_iter().map(offsets_of).collect(),
        internal_seeds,
    }
}

/// What need not seed again after a draft. Rows that lie away from its seed may be of a family that a
/// duplication holds, so they get their own turn, unless the draft is too costly to build again and again.
fn tried_by(draft: &Draft, is_element: bool, source: Source) -> Vec<Range<usize>> {
    const COSTLY_BASES: usize = 150_000;
    const LONG_COPY: usize = 700;
    let Consensus { letters, rows, .. } = &draft.consensus;
    let is_costly = !is_element && rows.iter().map(|row| row.columns.len()).sum::<usize>() > COSTLY_BASES;
    // A shorter copy may be of a common family that has yet to be built.
    let is_long = |offsets: &Range<usize>| is_costly && offsets.len() >= LONG_COPY;
    let rows = rows.iter().filter(|row| row.columns.contains(&draft.anchor) || is_long(&row.columns));
    let mut tried = Vec::from_iter(rows.map(Row::offsets));
    tried.push(source.near - SEED_REACH..source.near + SEED_REACH);
    if is_costly {
        tried.extend(
            own_copies(letters, source).into_iter().map(|copy| offsets_of(copy.sites)).filter(is_long),
        );
    }
    tried
}

/// The unowned copies that are of the family of `letters`.
///
/// The oldest copies of a large family seed it again. So a search that aligns many copies takes at least a
/// share of their bases, which bounds the time of all such searches together.
fn own_copies(letters: &[u8], source: Source) -> Vec<Owned> {
    const MANY_COPIES: usize = 200;
    const LEAST_SHARE: f64 = 0.3;
    let search = Search::new(source.index, letters);
    let mut copies = search.all(source.claims, |alignments| {
        let rows = alignments.into_iter().map(|alignment| search.row(alignment));
        rows.map(|Row { columns, sites, divergence, .. }| Owned { columns, sites, divergence }).collect()
    });
    copies.sort_by(|a, b| a.divergence.total_cmp(&b.divergence));
    let all: usize = copies.iter().map(|copy| copy.columns.len()).sum();
    let mut due = if copies.len() < MANY_COPIES { 0.0 } else { LEAST_SHARE * all as f64 };
    let is_owned = |copy: &Owned| {
        due -= copy.columns.len() as f64;
        copy.divergence <= MAX_DIVERGENCE || due > 0.0
    };
    copies.into_iter().take_while(is_owned).collect()
}

/// Midway between the copies of an LTR that follow each other as those of one element do.
fn between_neighbours(copies: &mut [Range<Site>]) -> Vec<usize> {
    copies.sort_unstable_by_key(|sites| (sites.start, sites.end));
    let gaps = copies.windows(2).map(|pair| pair[0].end..pair[1].start).filter(|gap| !gap.is_empty());
    let gaps = gaps.filter(|gap| gap.start.strand() == gap.end.strand()).map(offsets_of);
    let internal = gaps.filter(|gap| INTERNAL_LENGTHS.contains(&gap.len()));
    internal.map(|gap| gap.start.midpoint(gap.end)).take(MAX_INTERNAL_SEEDS).collect()
}

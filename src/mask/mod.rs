//! `mask`: which bases lie in repeats.
//!
//! A base is *tandem* if it lies in an array of `tandem`, or in a pair of `find` whose copies
//! overlap. Otherwise it is *dispersed* if it lies in either copy of a pair. What lies in a long
//! gap of a pair is no part of it. Only repeats with the least number of copies count.
//!
//! With a library, the repeats are the pieces of `annotate`, and their class gives the kind.

mod blocks;
mod copies;
mod marks;
mod style;
#[cfg(test)]
mod tests;

use std::ops::Range;

use anyhow::Result;

pub use blocks::{Block, LONGEST_SHORT_GAP};
pub use marks::{Kind, Marker, Mask};
pub use style::{Outline, Style};

use crate::annotate::{Annotator, Library, Source, is_tandem_class};
use crate::find::{self, find};
use crate::run::Progress;
use crate::sequence::{Genome, Inputs, Names};
use crate::tandem::{self, tandem};

/// Marks the repeats of `searched`, which is `whole` or regions of it.
pub fn mark_repeats(
    whole: &Genome,
    searched: &Genome,
    (pairs, arrays): (&find::Plan, &tandem::Options),
    progress: &Progress,
    marker: &mut Marker,
) -> Result<()> {
    let in_whole = offsets_in(whole, searched);
    find(Inputs::new(searched, None), pairs, searched.offsets(), progress, |pairs| {
        pairs.iter().try_for_each(|pair| {
            let [query, target] = [pair.query_offsets(), pair.target_offsets()].map(&in_whole);
            marker.add_pair(
                &Block { query, target, strand: pair.start.strand() }.solid_parts(&pair.cigar),
                None,
            )
        })
    })?;
    tandem(searched, arrays, searched.offsets(), progress, |_, arrays| {
        for array in arrays {
            marker
                .add_array(in_whole(array.offsets.clone()), array.unit_bases() as f64 / array.period as f64);
        }
        Ok(())
    })?;
    Ok(())
}

/// As [`mark_repeats`], with the pieces of an annotation. Returns whether any matches the library.
pub fn mark_annotation(
    whole: &Genome,
    searched: &Genome,
    (annotator, library): (&Annotator, &Library),
    progress: &Progress,
    marker: &mut Marker,
) -> Result<bool> {
    let (in_whole, mut has_match) = (offsets_in(whole, searched), false);
    annotator.annotate(searched, searched.offsets(), progress, |pieces| {
        for piece in pieces {
            let is_tandem = is_tandem_class(piece.source.class(library).as_bytes());
            marker
                .add(if is_tandem { Kind::Tandem } else { Kind::Dispersed }, in_whole(piece.offsets.clone()));
            has_match |= matches!(piece.source, Source::Entry(_));
        }
        Ok(())
    })?;
    Ok(has_match)
}

/// From offsets of `searched` to those of the same bases in `whole`.
fn offsets_in<'a>(whole: &'a Genome, searched: &'a Genome) -> impl Fn(Range<usize>) -> Range<usize> + 'a {
    let names = (!std::ptr::eq(whole, searched)).then(|| Names::of(whole));
    move |offsets| match &names {
        Some(names) => names.offsets_of(searched.span(offsets)),
        None => offsets,
    }
}

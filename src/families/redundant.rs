//! Leaving out the elements that others explain: their twins, their fragments, and chimeras of them.

use std::cmp::Reverse;

use anyhow::Result;
use rayon::prelude::*;

use super::class::Class;
use super::element::Element;
use super::likeness::{covers, matches_within};

/// An element with so many times the copies of another that holds it has a life of its own.
const INDEPENDENT_RATIO: usize = 8;

/// The better of two alike elements stays: that with more structure, and then the longer.
pub fn without_redundant(mut elements: Vec<Element>) -> Result<Vec<Element>> {
    elements.sort_by_key(|element| {
        let length: usize = element.parts().map(|part| part.letters.len()).sum();
        Reverse((element.is_whole_ltr_element(), element.class != Class::Unknown, element.true_ends, length))
    });
    // An LTR element is told by its internal part, but either part can explain another element.
    let told_by =
        Vec::from_iter(elements.iter().filter_map(|element| Some(&element.parts().last()?.letters[..])));
    let parts = (0..)
        .zip(&elements)
        .flat_map(|(number, element)| element.parts().map(move |part| (number, &part.letters[..])));
    let (owners, parts): (Vec<usize>, Vec<&[u8]>) = parts.unzip();
    let matches = matches_within(&told_by, &parts)?;
    let is_explained = |number: usize, by: &(dyn Fn(usize) -> bool + Sync)| {
        let counted =
            matches[number].iter().filter(|found| owners[found.other] != number && by(owners[found.other]));
        covers(counted, told_by[number].len())
    };
    let is_nested = |inner: usize, outer: usize| {
        told_by[inner].len() < told_by[outer].len() && is_nested(&elements[inner], &elements[outer])
    };

    // A whole element with a little more DNA, which hides its structure, would win all its copies.
    let is_padded = |number: usize| {
        let length = told_by[number].len();
        elements[number].class == Class::Unknown
            && matches[number].iter().any(|found| {
                let (matched, whole) = (found.columns.len(), parts[found.other].len());
                let is_classed = elements[owners[found.other]].class != Class::Unknown;
                is_classed && 10 * matched >= 9 * whole && 3 * matched >= 2 * length
            })
    };
    let is_chimera =
        |number: usize| is_padded(number) || is_explained(number, &|other| is_nested(other, number));
    let mut is_kept: Vec<bool> =
        (0..elements.len()).into_par_iter().map(|number| !is_chimera(number)).collect();
    for number in 0..elements.len() {
        let is_better = |other: usize| other < number && is_kept[other] && !is_nested(number, other);
        is_kept[number] = is_kept[number] && !is_explained(number, &is_better);
    }
    Ok(elements
        .into_iter()
        .zip(is_kept)
        .filter_map(|(element, is_kept)| is_kept.then_some(element))
        .collect())
}

/// Whether `inner`, if it lies within `outer`, was inserted there and is no fragment of it.
fn is_nested(inner: &Element, outer: &Element) -> bool {
    let is_whole = inner.structure.target_site.is_some()
        || inner.true_ends == 2 && (outer.class == Class::Unknown || inner.class != Class::Unknown)
        || inner.depth >= INDEPENDENT_RATIO * INDEPENDENT_RATIO * outer.depth;
    let may_be_its_ltr = outer.is_whole_ltr_element() && matches!(inner.class, Class::Ltr | Class::Unknown);
    is_whole && !may_be_its_ltr && inner.depth > INDEPENDENT_RATIO * outer.depth
}

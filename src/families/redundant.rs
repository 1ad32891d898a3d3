//! Leaving out the elements that others explain: their twins, their fragments, and chimeras of them.

use std::cmp::Reverse;

use anyhow::Result;
use rayon::prelude::*;

use super::class::Class;
use super::element::Element;
use super::likeness::{covers, matches_within};

/// An element with so many times the copies of another that holds it has a life of its own.
const INDEPENDENT_RATIO: usize = 8;

/// Two elements are of one length if they differ by one base in so many.
const TWIN_LENGTHS: usize = 20;

/// The better of two alike elements stays: that with more structure, then the clearly longer, and then the commoner.
pub fn without_redundant(mut elements: Vec<Element>) -> Result<Vec<Element>> {
    elements.sort_by_key(|element| {
        let length: usize = element.parts().map(|part| part.letters.len()).sum();
        Reverse((element.structure_rank(), length))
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

    // Such an entry would win the copies of the element that it holds, and hide their class.
    let holds_element = |number: usize| {
        let (outer, length) = (&elements[number], told_by[number].len());
        matches[number].iter().any(|found| {
            let (inner, matched) = (owners[found.other], found.columns.len());
            let is_padded = outer.class == Class::Unknown
                && elements[inner].class != Class::Unknown
                && 3 * matched >= 2 * length;
            let is_carried = !outer.shows_insertion() && is_nested(inner, number);
            10 * matched >= 9 * parts[found.other].len() && (is_padded || is_carried)
        })
    };
    let is_chimera =
        |number: usize| holds_element(number) || is_explained(number, &|other| is_nested(other, number));
    let is_sound: Vec<bool> = (0..elements.len()).into_par_iter().map(|number| !is_chimera(number)).collect();

    // Of two subfamilies, a few more bases must not decide for the rarer.
    let is_outnumbered = |number: usize| {
        let is_commoner_twin = |other: usize| {
            let [ours, theirs] = [number, other].map(|each| &elements[each]);
            is_sound[other]
                && theirs.structure_rank() == ours.structure_rank()
                && theirs.depth > ours.depth
                && TWIN_LENGTHS * told_by[number].len().abs_diff(told_by[other].len())
                    <= told_by[number].len()
        };
        is_explained(number, &is_commoner_twin)
    };
    let mut is_kept =
        Vec::from_iter((0..elements.len()).map(|number| is_sound[number] && !is_outnumbered(number)));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::{Dna, reverse_complement};
    use crate::families::draft::Consensus;
    use crate::families::element::Structure;

    /// The lengths of those that stay, of elements with these letters, classes and depths.
    fn kept(elements: &[(&[u8], Class, usize)]) -> Vec<usize> {
        let element = |&(letters, class, depth): &(&[u8], Class, usize)| {
            let body = Some(Consensus::without_copies(letters));
            Element { class, body, ltr: None, structure: Structure::default(), true_ends: 2, depth }
        };
        let kept = without_redundant(elements.iter().map(element).collect()).unwrap();
        kept.iter().flat_map(Element::parts).map(|part| part.letters.len()).collect()
    }

    #[test]
    fn the_commoner_subfamily_stays_unless_the_other_is_clearly_longer() {
        let mut dna = Dna::new(1);
        let rare = dna.random(360);
        let common = dna.substituted(&rare[..300], 8);
        assert_eq!(kept(&[(&rare[..305], Class::Sine, 200), (&common, Class::Sine, 900)]), [300]);
        assert_eq!(kept(&[(&rare, Class::Sine, 200), (&common, Class::Sine, 900)]), [360]);
    }

    #[test]
    fn an_entry_that_only_carries_a_common_element_goes() {
        let mut dna = Dna::new(2);
        let (sine, other) = (dna.random(300), dna.random(1200));
        let (carrier, facing) =
            ([&other[..], &sine].concat(), [&sine[..], &other, &reverse_complement(&sine)].concat());
        let beside_sine =
            |letters: &[u8], class, depth| kept(&[(&sine, Class::Sine, 900), (letters, class, depth)]);
        assert_eq!(beside_sine(&carrier, Class::Unknown, 20), [300]);
        assert_eq!(beside_sine(&facing, Class::Dna, 20), [300]);
        assert_eq!(beside_sine(&carrier[1100..], Class::Unknown, 900), [300]);
        assert_eq!(beside_sine(&carrier, Class::Line, 20), [1500, 300]);
    }
}

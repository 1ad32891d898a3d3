//! From a draft to an element: the entries that it gives the library, if it is a transposon.

use std::ops::Range;

use super::claims::Claims;
use super::class::{Class, MAX_LTR, classify};
use super::draft::{Consensus, Draft, MAX_LENGTH, Source};
use super::evidence::Evidence;
use super::family::{Family, Part};
use super::host::is_transposon;
use super::joins::one_element;
use super::structure::{Tail, direct_repeats, open_frame};
use super::target_site::TargetSite;
use crate::sequence::{Strand, reverse_complement};

/// The shortest SINEs and MITEs are longer, and a tRNA gene is shorter.
const MIN_LENGTH: usize = 80;

/// Bases of a tail that are kept. Copies differ in its length, and a longer one only matches other tails.
const MAX_TAIL: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TerminalRepeat {
    Direct(usize),
    Inverted(usize),
}

/// The evidence for a class, as users see it.
#[derive(Clone, Debug, Default)]
pub struct Structure {
    pub terminal_repeat: Option<TerminalRepeat>,
    pub target_site: Option<TargetSite>,
    pub tail: Option<Tail>,
    /// The longest, in codons.
    pub open_frame: usize,
}

#[derive(Clone, Debug)]
pub struct Element {
    pub class: Class,
    /// The whole, or the internal part of an LTR element. A solo LTR has none.
    pub body: Option<Consensus>,
    pub ltr: Option<Consensus>,
    pub structure: Structure,
    /// How many of its two ends are seen in enough independent places.
    pub true_ends: usize,
    /// Copies over a typical column of its last part.
    pub depth: usize,
}

impl Element {
    pub fn of(draft: &Draft, source: Source) -> Option<Self> {
        let letters = &draft.consensus.letters;
        if letters.len() < MIN_LENGTH || draft.consensus.rows.len() < source.min_copies {
            return None;
        }
        let part = |columns: Range<usize>| match columns.len() {
            ..MIN_LENGTH => None,
            length if length == letters.len() => Self::judged(&draft.consensus, source),
            _ => Self::judged(&Consensus::collect(letters[columns].to_vec(), source), source),
        };
        // Two copies are enough for a stretch if terminal repeats or a target site show it to be of the element.
        let between_ltrs = direct_repeats(letters).map(|[left, right]| {
            // Two LTRs may match a little further by chance. Their other copies show how far.
            let alone = Consensus::collect(
                letters[left.clone()].to_vec(),
                Source { claims: &Claims::default(), ..source },
            );
            let [early, late] =
                alone.overhang(source.index.genome).map(|columns| columns.min(left.len() / 4));
            left.start + early..right.end - late
        });
        let one = one_element(draft, source);
        let whole = Some(0..letters.len()).filter(|whole| *whole != one && whole.len() <= MAX_LENGTH);
        let mut longer = between_ltrs.into_iter().chain(whole).filter_map(part);
        longer.find(Self::is_delimited).or_else(|| part(one))
    }

    /// Whether its structure shows where it starts and ends. A common LINE has enough whole copies to do without.
    fn is_delimited(&self) -> bool {
        const RARE: usize = 30;
        self.structure.terminal_repeat.is_some()
            || self.class == Class::Line && self.structure.target_site.is_some() && self.depth < RARE
    }

    pub fn is_whole_ltr_element(&self) -> bool {
        self.ltr.is_some() && self.body.is_some()
    }

    /// Greater if more of its structure is seen.
    pub fn structure_rank(&self) -> (bool, bool, usize) {
        (self.is_whole_ltr_element(), self.class != Class::Unknown, self.true_ends)
    }

    /// Whether it has a sign of having moved as a whole, which two elements that face each other do not give.
    pub fn shows_insertion(&self) -> bool {
        self.structure.target_site.is_some() || !matches!(self.class, Class::Unknown | Class::Dna)
    }

    pub fn into_entries(self) -> Vec<Family> {
        let body = if self.ltr.is_some() { Part::Internal } else { Part::Whole };
        let entry = |(part, consensus): (Part, &Option<Consensus>)| {
            let (letters, rows) =
                consensus.as_ref().map(|each| (each.letters.clone(), each.voters().to_vec()))?;
            let structure =
                Structure { open_frame: open_frame(&letters).len() / 3, ..self.structure.clone() };
            Some(Family::new(part, self.class, letters, rows, structure))
        };
        [(Part::Ltr, &self.ltr), (body, &self.body)].into_iter().filter_map(entry).collect()
    }

    /// Whether it is a solo LTR, or could be one whose target site is not seen.
    pub fn may_be_ltr(&self) -> bool {
        let is_short = |body: &Consensus| body.letters.len() <= MAX_LTR;
        self.body
            .as_ref()
            .is_none_or(|body| self.class == Class::Unknown && self.true_ends == 2 && is_short(body))
    }

    pub fn parts(&self) -> impl Iterator<Item = &Consensus> {
        self.ltr.iter().chain(&self.body)
    }

    fn judged(consensus: &Consensus, source: Source) -> Option<Self> {
        let (evidence, letters) = (Evidence::of(consensus, source), &consensus.letters);
        let mut kept = evidence.overhang[0]..letters.len() - evidence.overhang[1];
        let (class, strand) = classify(&letters[kept.clone()], &evidence);
        if evidence.copies < source.min_copies || !is_transposon(&evidence, class) {
            return None;
        }
        let end = usize::from(strand == Strand::Forward);
        let mut structure = Structure { target_site: evidence.target_site, ..Structure::default() };
        match class {
            Class::Dna => {
                structure.terminal_repeat = Some(TerminalRepeat::Inverted(evidence.inverted_repeat.length));
                if let Some(length) =
                    fixed_target(&letters[kept.clone()]).filter(|_| evidence.target_site.is_none())
                {
                    kept = kept.start + length..kept.end - length;
                    structure.target_site = Some(TargetSite::Fixed(length));
                }
            }
            Class::Line | Class::Sine => {
                structure.tail.clone_from(&evidence.tails[end]);
                let excess = structure.tail.as_ref().map_or(0, |tail| tail.length.saturating_sub(MAX_TAIL));
                kept = if end == 1 { kept.start..kept.end - excess } else { kept.start + excess..kept.end };
            }
            Class::Helitron => kept = within_target(letters, kept, strand),
            _ => {}
        }
        let on_strand = |columns: Range<usize>| match strand {
            Strand::Forward => letters[columns].to_vec(),
            Strand::Reverse => reverse_complement(&letters[columns]),
        };
        // Solo LTRs may have been found first, and are the most of an LTR's copies.
        let unclaimed = Claims::default();
        let ltr =
            |columns| Some(Consensus::polished(on_strand(columns), Source { claims: &unclaimed, ..source }));
        let body = |columns| Some(Consensus::polished(on_strand(columns), source));
        let (ltr, body) = match (class, evidence.direct_repeats.clone()) {
            (Class::Ltr, Some([left, right])) => {
                // What overhangs one LTR may come again inside the other.
                let (early, late) =
                    (kept.start.saturating_sub(left.start), right.end.saturating_sub(kept.end));
                structure.terminal_repeat = Some(TerminalRepeat::Direct(left.len() - early - late));
                (ltr(left.start + early..left.end - late), body(left.end - late..right.start + early))
            }
            (Class::Ltr, None) => (ltr(kept), None),
            _ => (None, body(kept)),
        };
        let true_ends = evidence.true_ends;
        Some(Self { class, body, ltr, structure, true_ends, depth: evidence.depth })
    }
}

/// The length of a target that all copies share, and which thus looks like a part of the inverted repeat.
fn fixed_target(letters: &[u8]) -> Option<usize> {
    let targets: [&[u8]; 2] = [b"TTAA", b"TA"];
    targets
        .iter()
        .find(|target| letters.starts_with(target) && letters.ends_with(target))
        .map(|target| target.len())
}

/// Of a Helitron's `columns`, those between the A and the T of its target.
fn within_target(letters: &[u8], columns: Range<usize>, strand: Strand) -> Range<usize> {
    let (start, end): (&[u8], &[u8]) =
        if strand == Strand::Forward { (b"ATC", b"T") } else { (b"A", b"GAT") };
    let letters = &letters[columns.clone()];
    columns.start + 1 + usize::from(!letters.starts_with(start))
        ..columns.end - 1 - usize::from(!letters.ends_with(end))
}

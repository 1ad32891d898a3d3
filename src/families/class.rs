//! The class that structure shows. Unknown is better than wrong.

use super::evidence::Evidence;
use super::structure::{open_frame, purine_tract};
use super::target_site::TargetSite;
use crate::sequence::{Strand, reverse_complement};

/// An open frame of so many bases codes for something: chance gives one in some Mbp.
pub const CODING: usize = 750;

/// Inverted ends with this score need no other evidence, and with the lower one a target site.
const SURE_INVERTED: usize = 11;
const LIKELY_INVERTED: usize = 5;

/// The longest SINEs, and the shortest that can be told from a gene's reverse-transcribed copies to be a LINE.
const MAX_SINE: usize = 600;
const MIN_LINE: usize = 1500;

/// Few of the host's RNAs leave so many whole copies, so no target site need be seen.
const MANY_COPIES: usize = 50;

/// The longest LTRs.
pub const MAX_LTR: usize = 5000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Ltr,
    Dna,
    Line,
    Sine,
    Helitron,
    Satellite,
    Unknown,
}

impl Class {
    /// As RepeatMasker spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ltr => "LTR",
            Self::Dna => "DNA",
            Self::Line => "LINE",
            Self::Sine => "SINE",
            Self::Helitron => "RC",
            Self::Satellite => "Satellite",
            Self::Unknown => "Unknown",
        }
    }
}

/// The class, and the sense strand. `letters` are without their overhang.
pub fn classify(letters: &[u8], evidence: &Evidence) -> (Class, Strand) {
    let Evidence { target_site, flanks, open_frames, .. } = *evidence;
    let has_ends = flanks.iter().all(|&flanks| flanks >= 2);
    let fixed_site = match target_site {
        Some(TargetSite::Fixed(length)) => length,
        _ => 0,
    };
    let is_coding = open_frames.iter().any(|&frame| frame >= CODING);
    let coding_strand =
        if is_coding && open_frames[0] > open_frames[1] { Strand::Reverse } else { Strand::Forward };
    let (has_ltr_site, has_ltr_ends) =
        ((4..=6).contains(&fixed_site), has_ends_of(letters, &[b"TG"], &[b"CA"]));

    // Two genes in a row are a direct repeat too, but an LTR codes for nothing.
    let looks_like_ltr = |ltr: &[u8]| {
        let frame = open_frame(ltr).len().max(open_frame(&reverse_complement(ltr)).len());
        3 * ltr.len() <= letters.len() && (frame < CODING || 2 * frame < ltr.len())
    };
    if let Some([left, right]) = evidence.direct_repeats.as_ref().filter(|_| flanks != [0; 2])
        && (has_ltr_site
            || has_ltr_ends && (has_ends || is_coding)
            || is_coding
                && evidence.true_ends > 0
                && evidence.whole >= 2
                && looks_like_ltr(&letters[left.clone()]))
        && left.len() <= MAX_LTR
    {
        let internal = &letters[left.end..right.start.min(letters.len())];
        let is_primed_in_reverse = purine_tract(&reverse_complement(internal)) > purine_tract(internal);
        return (
            Class::Ltr,
            if !is_coding && is_primed_in_reverse { Strand::Reverse } else { coding_strand },
        );
    }
    if !has_ends && flanks.iter().all(|&flanks| flanks < 3) {
        return (Class::Unknown, coding_strand);
    }
    let inverted = if has_ends { evidence.inverted_repeat.score } else { 0 };
    if has_ltr_site && has_ltr_ends && letters.len() <= MAX_LTR && inverted < 2 * SURE_INVERTED {
        return (Class::Ltr, coding_strand);
    }
    // Two copies of a common family may face each other by chance.
    let is_own_repeat =
        evidence.owned < 0.3 || target_site.is_some() || 4 * evidence.whole >= evidence.depth.max(12);
    if inverted >= SURE_INVERTED && is_own_repeat
        || inverted >= LIKELY_INVERTED && matches!(fixed_site, 2 | 3 | 7..=11)
    {
        return (Class::Dna, coding_strand);
    }
    let strands = [(1, Strand::Forward, letters.to_vec()), (0, Strand::Reverse, reverse_complement(letters))];
    let class_on = |(end, strand, letters): (usize, Strand, Vec<u8>)| {
        let is_helitron = has_ends && target_site.is_none() && has_helitron_ends(&letters);
        Some((retroposon(evidence, end).or(is_helitron.then_some(Class::Helitron))?, strand))
    };
    strands.into_iter().find_map(class_on).unwrap_or((Class::Unknown, coding_strand))
}

/// A LINE or a SINE whose 3' end is that side of the guide.
fn retroposon(evidence: &Evidence, end: usize) -> Option<Class> {
    let (start, Evidence { length, flanks, reaching, open_frames, .. }) = (1 - end, evidence);
    let tail = |side: usize| evidence.tails[side].as_ref().map_or(0, |tail| tail.length);
    if flanks[end] < 3 || tail(end) <= tail(start) {
        return None;
    }
    let is_truncated = 3 * reaching[start] <= 2 * reaching[end];
    let is_coding = open_frames[end] >= CODING.max(open_frames[start]);
    if *length >= MIN_LINE && (is_truncated || is_coding) && open_frames[start] < CODING.max(open_frames[end])
    {
        return Some(Class::Line);
    }
    let is_inserted = evidence.target_site.is_some() || evidence.whole >= MANY_COPIES;
    (*length <= MAX_SINE && is_inserted && flanks[start] >= 3 && 2 * evidence.whole >= reaching[end])
        .then_some(Class::Sine)
}

/// TC…CTRR, with the A and the T of the target, which all copies share.
fn has_helitron_ends(letters: &[u8]) -> bool {
    has_ends_of(letters, &[b"ATC"], &[b"CTAGT", b"CTAAT", b"CTGGT", b"CTGAT"])
}

/// Give or take a base that the copies' targets share.
fn has_ends_of(letters: &[u8], starts: &[&[u8]], ends: &[&[u8]]) -> bool {
    let slacks = || 0..2.min(letters.len());
    slacks().any(|slack| starts.iter().any(|start| letters[slack..].starts_with(start)))
        && slacks().any(|slack| ends.iter().any(|end| letters[..letters.len() - slack].ends_with(end)))
}

//! A line of an annotation: the BED or GFF3 of `annotate`, or RepeatMasker's `.out`.

use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::fields::{excerpt, number};
use crate::annotate::is_tandem_class;

pub struct Feature<'a> {
    name: &'a [u8],
    /// Whether the name has `%XX` for some of its bytes.
    is_escaped: bool,
    pub record_length: Option<u64>,
    pub range: Range<u64>,
    pub is_tandem: bool,
}

impl Feature<'_> {
    pub fn plain_name(&self) -> Vec<u8> {
        let (mut name, mut rest) = (Vec::new(), self.name);
        while let [first, after @ ..] = rest {
            let digits = after.get(..2).filter(|_| self.is_escaped && *first == b'%');
            let escaped = digits.and_then(|digits| u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok());
            name.push(escaped.unwrap_or(*first));
            rest = if escaped.is_some() { &after[2..] } else { after };
        }
        name
    }
}

pub enum Line<'a> {
    Repeat(Feature<'a>),
    /// Part of the format, but no repeat.
    Heading,
}

/// `None` if the first `columns` of a line are not those of an annotation.
pub fn parse<'a>(columns: &[&'a [u8]]) -> Result<Option<Line<'a>>> {
    let is_number = |text: &[u8]| number::<f64>(text).is_some();
    let feature = match *columns {
        [b"SW" | b"bit", b"perc", ..]
        | [b"score", b"div.", ..]
        | [b"There", b"were", b"no", b"repetitive", ..] => {
            return Ok(Some(Line::Heading));
        }
        [score, _, _, _, name, first, last, [b'(', left @ .., b')'], b"+" | b"C", _, class, ..]
            if is_number(score) =>
        {
            let range = from_one(first, last)?;
            let record_length = number::<u64>(left).and_then(|left| left.checked_add(range.end));
            Feature { name, is_escaped: false, record_length, range, is_tandem: is_tandem_class(class) }
        }
        [
            name,
            source,
            kind,
            first,
            last,
            _,
            b"+" | b"-" | b"." | b"?",
            b"." | b"0" | b"1" | b"2",
            attributes,
        ] if !is_number(source) && !is_number(kind) => {
            if kind == b"region" && attributes.ends_with(b"Is_circular=true") {
                return Ok(Some(Line::Heading));
            }
            ensure!(
                matches!(kind, b"dispersed_repeat" | b"tandem_repeat" | b"repeat_region")
                    || source == b"RepeatMasker",
                "this GFF has a '{}', which may be no repeat; keep only repeats, and convert them to BED",
                excerpt(kind)
            );
            let range = from_one(first, last)?;
            Feature {
                name,
                is_escaped: true,
                record_length: None,
                range,
                is_tandem: kind == b"tandem_repeat",
            }
        }
        // Where BED12 has a position, `annotate` has the class.
        [name, start, end, _, _, b"+" | b"-", class, divergence, _, _, _, _]
            if !is_number(class) && is_number(divergence) =>
        {
            let Some((start, end)) = number(start).zip(number(end)).filter(|(start, end)| start <= end)
            else {
                return Ok(None);
            };
            Feature {
                name,
                is_escaped: false,
                record_length: None,
                range: start..end,
                is_tandem: is_tandem_class(class),
            }
        }
        _ => return Ok(None),
    };
    Ok(Some(Line::Repeat(feature)))
}

fn from_one(first: &[u8], last: &[u8]) -> Result<Range<u64>> {
    let bases = number::<u64>(first).zip(number(last)).filter(|&(first, last)| (1..=last).contains(&first));
    let (first, last) = bases.with_context(|| {
        format!(
            "'{}' and '{}' should be a first and a last base, counted from 1",
            excerpt(first),
            excerpt(last)
        )
    })?;
    Ok(first - 1..last)
}

//! The fields of a line of text.

use std::str::FromStr;

use memchr::{memchr, memchr_iter, memchr2};

/// Bytes of a field that a message shows.
const EXCERPT: usize = 30;

/// A line with as many fields between tabs as GFF3 has is taken at its word, blanks and all.
const SURELY_TABBED: usize = 9;

/// Tabs part the fields. Spaces do too, unless tabs alone give a name and two positions, which hold none.
pub fn fields(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_word = |field: &&[u8]| !field.is_empty() && !field.contains(&b' ');
    let is_tabbed = memchr_iter(b'\t', line).nth(SURELY_TABBED - 2).is_some()
        || line.split(|&byte| byte == b'\t').take(3).map(<[u8]>::trim_ascii).filter(is_word).count() == 3;
    let mut rest = Some(line);
    let next = move || {
        let text = rest?;
        let end = if is_tabbed { memchr(b'\t', text) } else { memchr2(b'\t', b' ', text) };
        rest = end.map(|end| &text[end + 1..]);
        Some(text[..end.unwrap_or(text.len())].trim_ascii())
    };
    std::iter::from_fn(next).filter(move |field| is_tabbed || !field.is_empty())
}

pub fn number<Number: FromStr>(field: &[u8]) -> Option<Number> {
    str::from_utf8(field).ok()?.parse().ok()
}

/// The start of a field, fit for one line of a message.
pub fn excerpt(field: &[u8]) -> String {
    let ellipsis = if field.len() > EXCERPT { "..." } else { "" };
    format!("{}{ellipsis}", field[..field.len().min(EXCERPT)].escape_ascii())
}

//! The fields of a line of text.

use std::str::FromStr;

/// Bytes of a field that a message shows.
const EXCERPT: usize = 30;

/// Blanks serve as well as tabs, if the line has no tab: no name holds one.
pub fn fields(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let has_tabs = line.contains(&b'\t');
    let separator = if has_tabs { b'\t' } else { b' ' };
    let mut rest = Some(line);
    let next = move || {
        let text = rest?;
        let end = memchr::memchr(separator, text);
        rest = end.map(|end| &text[end + 1..]);
        Some(text[..end.unwrap_or(text.len())].trim_ascii())
    };
    std::iter::from_fn(next).filter(move |field| has_tabs || !field.is_empty())
}

pub fn number<Number: FromStr>(field: &[u8]) -> Option<Number> {
    str::from_utf8(field).ok()?.parse().ok()
}

/// The start of a field, fit for one line of a message.
pub fn excerpt(field: &[u8]) -> String {
    let ellipsis = if field.len() > EXCERPT { "..." } else { "" };
    format!("{}{ellipsis}", field[..field.len().min(EXCERPT)].escape_ascii())
}

//! Building lines of fields without the cost of `format!`.

use lexical_write_integer::ToLexical;

use crate::sequence::Position;

pub trait Field {
    fn append_to(self, out: &mut Vec<u8>);
}

impl Field for &[u8] {
    #[inline(always)]
    fn append_to(self, out: &mut Vec<u8>) {
        out.extend_from_slice(self);
    }
}

impl Field for &str {
    #[inline(always)]
    fn append_to(self, out: &mut Vec<u8>) {
        self.as_bytes().append_to(out);
    }
}

/// One character.
impl Field for u8 {
    #[inline(always)]
    fn append_to(self, out: &mut Vec<u8>) {
        out.push(self);
    }
}

impl Field for u64 {
    #[inline(always)]
    fn append_to(self, out: &mut Vec<u8>) {
        append_integer(self, out);
    }
}

impl Field for i64 {
    #[inline(always)]
    fn append_to(self, out: &mut Vec<u8>) {
        append_integer(self, out);
    }
}

/// Writes in place: a copy of a length that varies would cost more than the digits do.
#[inline(always)]
fn append_integer<T: ToLexical>(number: T, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + T::FORMATTED_SIZE_DECIMAL, 0);
    let digits = number.to_lexical(&mut out[start..]).len();
    out.truncate(start + digits);
}

/// From 0.
impl Field for Position {
    #[inline(always)]
    fn append_to(self, out: &mut Vec<u8>) {
        self.zero_based().append_to(out);
    }
}

/// `part` as a percentage of `whole`, cut to two decimals so that only the whole is 100.00.
pub struct Percent {
    pub part: i64,
    pub whole: i64,
}

impl Field for Percent {
    fn append_to(self, out: &mut Vec<u8>) {
        let hundredths = self.part * 10_000 / self.whole.max(1);
        append!(out, hundredths / 100, b'.', hundredths / 10 % 10, hundredths % 10);
    }
}

/// Text for GFF3, with `%XX` for each byte but letters, digits and the `allowed`.
#[derive(Clone, Copy)]
pub struct Escaped<'a> {
    text: &'a [u8],
    allowed: &'static [u8],
}

impl<'a> Escaped<'a> {
    /// For the first column.
    pub fn id(text: &'a [u8]) -> Self {
        Self { text, allowed: b".:^*$@!+_?-|" }
    }

    /// For the value of an attribute.
    pub fn value(text: &'a str) -> Self {
        Self { text: text.as_bytes(), allowed: b".:^*$@!+_?-|/()" }
    }
}

impl Field for Escaped<'_> {
    fn append_to(self, out: &mut Vec<u8>) {
        for &byte in self.text {
            if byte.is_ascii_alphanumeric() || self.allowed.contains(&byte) {
                out.push(byte);
            } else {
                append!(out, format!("%{byte:02X}").as_str());
            }
        }
    }
}

/// Appends fields with nothing between them.
macro_rules! append {
    ($out:expr, $($field:expr),+ $(,)?) => {{
        $($crate::output::fields::Field::append_to($field, $out);)+
    }};
}

/// Appends fields with tabs between them.
macro_rules! append_columns {
    ($out:expr, $first:expr $(, $field:expr)* $(,)?) => {
        $crate::output::fields::append!($out, $first $(, b'\t', $field)*)
    };
}

pub(super) use {append, append_columns};

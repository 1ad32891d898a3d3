//! BGZF: gzip in small members. Threads compress those side by side, and samtools and tabix can index them.

use std::io::{self, Write};

use flate2::{Compression, GzBuilder};

/// Even text that does not compress then fits the 64 KiB of a member.
const MEMBER_TEXT: usize = 0xff00;

/// Higher levels take three times as long for a tenth less.
const LEVEL: u32 = 3;

/// The header's extra field, and where in a member its size goes.
const SIZE_FIELD: [u8; 6] = *b"BC\x02\0\0\0";
const SIZE_OFFSET: usize = 16;

/// The empty member that ends a file, as the SAM specification spells it.
pub const END: &[u8] = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";

pub fn compress(text: &[u8]) -> io::Result<Vec<u8>> {
    text.chunks(MEMBER_TEXT).try_fold(Vec::new(), |members, text| {
        let start = members.len();
        let mut encoder = GzBuilder::new().extra(SIZE_FIELD).write(members, Compression::new(LEVEL));
        encoder.write_all(text)?;
        let mut members = encoder.finish()?;
        let size = u16::try_from(members.len() - start - 1).map_err(io::Error::other)?;
        members[start + SIZE_OFFSET..][..2].copy_from_slice(&size.to_le_bytes());
        Ok(members)
    })
}

//! Undoing compression and UTF-16, both told by content.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytes;
use flate2::bufread::GzDecoder;

use super::{BUFFER, Bytes, peek};

/// Download tools sometimes compress a compressed file again.
const MAX_LAYERS: usize = 3;

/// zstd refuses the windows of `zstd --long` unless it is told to allow them.
const ZSTD_MAX_WINDOW_LOG: u32 = 31;

/// The text that `bytes` holds, through every stream of it.
pub fn decode(mut bytes: Bytes) -> io::Result<Bytes> {
    for _ in 0..MAX_LAYERS {
        let (magic, whole) = peek(bytes, 6)?;
        bytes = match magic[..] {
            [0x1f, 0x8b, ..] => {
                layer("gzip", GzipMembers { member: Some(GzDecoder::new(whole)), member_has_data: false })
            }
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => layer("bzip2", bzip2::bufread::MultiBzDecoder::new(whole)),
            [0xfd, b'7', b'z', b'X', b'Z', 0] => {
                layer("xz", liblzma::bufread::XzDecoder::new_multi_decoder(whole))
            }
            // The second is a skippable frame, with which pzstd begins.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let mut decoder = zstd::Decoder::with_buffer(whole)?;
                decoder.window_log_max(ZSTD_MAX_WINDOW_LOG)?;
                layer("zstd", decoder)
            }
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => return Ok(layer("UTF-16", DecodeReaderBytes::new(whole))),
            _ => return Ok(whole),
        };
    }
    Ok(bytes)
}

fn layer(format: &'static str, decoder: impl Read + Send + 'static) -> Bytes {
    Box::new(BufReader::with_capacity(BUFFER, Named { format, decoder }))
}

/// Puts the format and the cure into a decoder's errors.
struct Named<R> {
    format: &'static str,
    decoder: R,
}

impl<R: Read> Read for Named<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(out).map_err(|error| match (error.raw_os_error(), error.kind()) {
            // These are of the file, and not of its data.
            (Some(_), _) | (_, io::ErrorKind::ResourceBusy) => error,
            _ => io::Error::other(format!(
                "the {} data is truncated or corrupt ({error}); fetch or compress the file again",
                self.format
            )),
        })
    }
}

/// Reads gzip members in turn. BGZF cut between two members is still valid gzip, and shows only by
/// the lack of the empty member that should end it.
struct GzipMembers {
    member: Option<GzDecoder<Bytes>>,
    member_has_data: bool,
}

impl Read for GzipMembers {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(out)?;
            if count > 0 || out.is_empty() {
                self.member_has_data = true;
                return Ok(count);
            }
            let is_bgzf = member
                .header()
                .and_then(|header| header.extra())
                .is_some_and(|extra| extra.starts_with(b"BC"));
            let is_last = !skip_padding(member.get_mut())?;
            if is_last && is_bgzf && self.member_has_data {
                return Err(io::Error::other("BGZF without its end marker"));
            }
            self.member =
                self.member.take().filter(|_| !is_last).map(|member| GzDecoder::new(member.into_inner()));
            self.member_has_data = false;
        }
        Ok(0)
    }
}

/// Passes the zeros with which tapes and `dd` fill a last block. Returns whether anything follows.
fn skip_padding(bytes: &mut Bytes) -> io::Result<bool> {
    loop {
        let buffer = bytes.fill_buf()?;
        match buffer.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!buffer.is_empty()),
            zeros => bytes.consume(zeros),
        }
    }
}

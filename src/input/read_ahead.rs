//! Unpacking a file on one thread while another parses it.

use std::io::{self, BufRead, Read};
use std::sync::mpsc::{self, Receiver};

use super::{Bytes, read_buffered};

/// Large enough that handing one over costs nothing, and small enough to stay in cache.
const BLOCK: usize = 1 << 18;

const BLOCKS_AHEAD: usize = 4;

/// The same bytes, and after them the same error. The caller's pool is otherwise idle, so the
/// thread that this may start is one of those granted.
pub fn read_ahead(mut bytes: Bytes) -> io::Result<Bytes> {
    if rayon::current_num_threads() == 1 {
        return Ok(bytes);
    }
    let (sender, blocks) = mpsc::sync_channel(BLOCKS_AHEAD);
    std::thread::Builder::new().spawn(move || {
        loop {
            let mut block = Vec::with_capacity(BLOCK);
            let outcome = bytes.by_ref().take(BLOCK as u64).read_to_end(&mut block);
            let is_heard = block.is_empty() || sender.send(Ok(block)).is_ok();
            if !is_heard || !matches!(outcome, Ok(BLOCK)) {
                return sender.send(outcome.map(|_| Vec::new()));
            }
        }
    })?;
    Ok(Box::new(Ahead { blocks: Some(blocks), block: Vec::new(), consumed: 0 }))
}

struct Ahead {
    /// An empty block is the last, and then this is `None`.
    blocks: Option<Receiver<io::Result<Vec<u8>>>>,
    block: Vec<u8>,
    consumed: usize,
}

impl BufRead for Ahead {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Some(blocks) = self.blocks.as_ref().filter(|_| self.consumed == self.block.len()) {
            (self.block, self.consumed) = (blocks.recv().map_err(io::Error::other)??, 0);
            self.blocks.take_if(|_| self.block.is_empty());
        }
        Ok(&self.block[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

impl Read for Ahead {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, out)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn any_length_comes_through_whole() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        for length in [0, 1, BLOCK, 7 * BLOCK + 3] {
            let (bytes, mut read): (Vec<u8>, _) =
                ((0..length).map(|index| (index % 251) as u8).collect(), Vec::new());
            let mut ahead = pool.install(|| read_ahead(Box::new(Cursor::new(bytes.clone())))).unwrap();
            ahead.read_to_end(&mut read).unwrap();
            assert!(read == bytes && ahead.fill_buf().unwrap().is_empty());
        }
    }
}

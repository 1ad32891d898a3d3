//! Sets of numbers, packed, and in a temporary file once they are many.

use std::borrow::Cow;

use anyhow::{Context, Result};
use fixedbitset::FixedBitSet;

use crate::run::Spill;

/// 64 MB.
const WORDS_IN_MEMORY: usize = 16 << 20;

const WORD_BITS: usize = u32::BITS as usize;

/// An entry is its length, a counted list of plain words, and then its sets. A set is a word with
/// twice its length, plus one if a bitmap follows rather than a list of numbers.
pub struct SetStore {
    file: Spill<u32>,
    /// The entries that follow those in the file.
    words: Vec<u32>,
    memory_limit: usize,
}

impl Default for SetStore {
    fn default() -> Self {
        Self { file: Spill::default(), words: Vec::new(), memory_limit: WORDS_IN_MEMORY }
    }
}

impl SetStore {
    /// Returns the address of the new entry.
    pub fn push<'a>(
        &mut self,
        plain: impl Iterator<Item = u32>,
        sets: impl Iterator<Item = &'a [u32]>,
    ) -> Result<u64> {
        if self.words.len() > self.memory_limit {
            self.file.append(&self.words)?;
            self.words.clear();
        }
        let entry = self.words.len();
        self.words.extend([0, 0]);
        self.words.extend(plain);
        self.words[entry + 1] = (self.words.len() - entry - 2) as u32;
        sets.for_each(|set| self.push_set(set));
        self.words[entry] = u32::try_from(self.words.len() - entry - 1).context("too many genotypes")?;
        Ok((self.file.len() + entry) as u64)
    }

    fn push_set(&mut self, numbers: &[u32]) {
        let bitmap_words = numbers.iter().max().map_or(0, |&last| last as usize / WORD_BITS + 1);
        if numbers.len() <= bitmap_words {
            self.words.push(2 * numbers.len() as u32);
            return self.words.extend_from_slice(numbers);
        }
        self.words.push(2 * bitmap_words as u32 + 1);
        let first = self.words.len();
        self.words.resize(first + bitmap_words, 0);
        for &number in numbers {
            self.words[first + number as usize / WORD_BITS] |= 1 << (number % u32::BITS);
        }
    }

    /// The plain words of an entry, and its sets, whose numbers are all below `width`.
    pub fn read(&self, address: u64, width: usize) -> Result<(Vec<u32>, Vec<FixedBitSet>)> {
        let entry = self.words_at(address + 1, self.words_at(address, 1)?[0] as usize)?;
        let ((plain, mut rest), mut sets) = (entry[1..].split_at(entry[0] as usize), Vec::new());
        while let Some((&head, after)) = rest.split_first() {
            let words;
            (words, rest) = after.split_at(head as usize / 2);
            let mut set = FixedBitSet::with_capacity(width);
            if head % 2 == 1 {
                let blocks = words.chunks(usize::BITS as usize / WORD_BITS);
                for (block, words) in set.as_mut_slice().iter_mut().zip(blocks) {
                    *block = words.iter().zip(0..).map(|(&word, i)| (word as usize) << (i * WORD_BITS)).sum();
                }
            } else {
                words.iter().for_each(|&number| set.insert(number as usize));
            }
            sets.push(set);
        }
        Ok((plain.to_vec(), sets))
    }

    fn words_at(&self, address: u64, count: usize) -> Result<Cow<'_, [u32]>> {
        let start = address as usize;
        Ok(match start.checked_sub(self.file.len()) {
            Some(in_memory) => self.words[in_memory..][..count].into(),
            None => self.file.read(start..start + count)?.into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::{btree_set, vec};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(64))]
        #[test]
        fn entries_read_back_from_memory_and_from_the_file(
            entries in vec((vec(any::<u32>(), 0..4), vec(btree_set(0..200_u32, 0..20).prop_map(Vec::from_iter), 0..5)), 1..20),
            memory_limit in 0..200_usize,
        ) {
            let mut store = SetStore { memory_limit, ..SetStore::default() };
            let push = |(plain, sets): &(Vec<u32>, Vec<Vec<u32>>)| store.push(plain.iter().copied(), sets.iter().map(Vec::as_slice)).unwrap();
            let addresses: Vec<u64> = entries.iter().map(push).collect();
            prop_assert!(addresses[addresses.len() - 1] - store.file.len() as u64 <= memory_limit as u64);
            for (entry, address) in entries.into_iter().zip(addresses) {
                let (plain, sets) = store.read(address, 200).unwrap();
                let sets: Vec<Vec<u32>> = sets.iter().map(|set| set.ones().map(|number| number as u32).collect()).collect();
                prop_assert_eq!((plain, sets), entry);
            }
        }
    }
}

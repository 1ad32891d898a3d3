//! Generated DNA, for the unit tests, the tests of the binary and the benchmarks.

pub struct Dna(fastrand::Rng);

impl Dna {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn random(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| b"ACGT"[self.0.usize(..4)]).collect()
    }

    /// Two substitutions in three are transitions.
    pub fn substituted(&mut self, original: &[u8], percent: u32) -> Vec<u8> {
        let substitute = |&base: &u8| match b"AGCT".iter().position(|&known| known == base) {
            Some(code) if self.0.u32(..100) < percent => {
                b"AGCT"[code ^ [1, 1, 1, 1, 2, 3][self.0.usize(..6)]]
            }
            _ => base,
        };
        original.iter().map(substitute).collect()
    }

    /// Substituted, and with a short indel for every ten substitutions.
    pub fn mutated(&mut self, original: &[u8], percent: u32) -> Vec<u8> {
        let mut copy = Vec::new();
        for base in self.substituted(original, percent) {
            copy.push(base);
            if self.0.u32(..1000) < percent {
                let length = self.0.usize(1..4);
                if self.0.bool() {
                    copy.extend(self.random(length));
                } else {
                    copy.truncate(copy.len().saturating_sub(length));
                }
            }
        }
        copy
    }
}

pub fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    let complement = |letter: &u8| {
        b"ACGTacgt".iter().position(|known| known == letter).map_or(*letter, |index| b"TGCAtgca"[index])
    };
    letters.iter().rev().map(complement).collect()
}

//! A repeat finder for DNA. The stable interface is the command line, which [`run`] carries out.

mod cli;
#[cfg(test)]
#[path = "../tests/cli/dna.rs"]
mod dna;
mod extend;
mod find;
mod index;
mod input;
mod output;
mod run;
mod seed;
mod sequence;
mod simd;
mod tandem;
#[cfg(test)]
mod testing;

pub use cli::run;

/// For this crate's own benchmarks. No part of the interface: it may change in any release.
#[doc(hidden)]
pub mod kernels {
    pub use crate::extend::{Aligner, Cigar, Scores, common_length, gapless};
    pub use crate::index::{Chains, Index, Keys, Order};
    pub use crate::input::{Alphabet, Records, read_genome, read_records};
    pub use crate::run::Progress;
    pub use crate::seed::{SeedKeys, SeedSet};
    pub use crate::sequence::{Genome, GenomeBuilder, Ray};
    pub use crate::simd::Level;
    pub use crate::tandem::{Grid, Hits, Model, tandem};
}

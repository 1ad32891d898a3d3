//! Which positions are compared, and on which of their bases.

mod keys;
mod pattern;
mod sets;
mod steps;
mod suffixes;
mod tags;

pub use keys::SeedKeys;
pub use pattern::Pattern;
pub use sets::{MAX_WEIGHT, MIN_WEIGHT, SeedSet};
pub use steps::{Steps, samples_in};
pub use suffixes::{Suffix, Suffixes};
pub use tags::TagKeys;

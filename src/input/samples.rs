//! `--samples`: which of a file's samples count.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::display_name;
use super::lines::Lines;

#[derive(Clone, Debug, Default)]
pub enum SampleChoice {
    #[default]
    All,
    Named(Vec<Vec<u8>>),
}

impl SampleChoice {
    /// A name is the first column of a line, and `#` begins a comment line.
    pub fn read(path: &Path) -> Result<Self> {
        let read = || {
            let (mut lines, mut names) = (Lines::open(path)?.short(), Vec::new());
            while lines.advance()? {
                let name =
                    lines.text().split(|&byte| byte == b'\t').next().filter(|name| !name.starts_with(b"#"));
                names.extend(name.map(|name| name.trim_ascii().to_vec()));
            }
            ensure!(!names.is_empty(), "it names no sample; write one name a line");
            Ok(Self::Named(names))
        };
        read().with_context(|| display_name(path))
    }

    /// Whether each of a file's samples is chosen.
    pub(super) fn choose(&self, samples: &[Vec<u8>]) -> Result<Vec<bool>> {
        let mut known = HashSet::new();
        if let Some(name) = samples.iter().find(|name| !known.insert(*name)) {
            bail!(
                "two samples are named '{}', which would make results ambiguous; rename one",
                String::from_utf8_lossy(name)
            );
        }
        let Self::Named(names) = self else { return Ok(vec![true; samples.len()]) };
        let first = samples.first().context("it has no samples to choose from; leave out --samples")?;
        if let Some(name) = names.iter().find(|name| !known.contains(name)) {
            bail!(
                "it has no sample '{}'; --samples takes names such as '{}' between commas, or a file with one a line",
                name.escape_ascii(),
                first.escape_ascii()
            );
        }
        let chosen: HashSet<_> = names.iter().collect();
        Ok(samples.iter().map(|name| chosen.contains(name)).collect())
    }

    /// For a reader that meets its samples one by one.
    pub(super) fn test(&self) -> impl Fn(&[u8]) -> bool {
        let chosen: Option<HashSet<&[u8]>> = match self {
            Self::All => None,
            Self::Named(names) => Some(names.iter().map(Vec::as_slice).collect()),
        };
        move |name| chosen.as_ref().is_none_or(|chosen| chosen.contains(name))
    }
}

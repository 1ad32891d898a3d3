//! The files that `refrain dotplot` writes. All are opened before the work, and named after it.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::{Args, ValueEnum};

use crate::cli::common::check_distinct;
use crate::cli::usage_error;
use crate::output::plot::{PictureFormat, Scene};
use crate::output::{Output, format_extension};

/// Extensions that promise a picture which is not on offer.
const OTHER_PICTURES: [&str; 9] = ["pdf", "eps", "ps", "jpg", "jpeg", "gif", "tif", "tiff", "webp"];

#[derive(Args)]
pub struct OutputFlags {
    /// Write the picture to FILE, which appears only when whole; .png or .svg [default: standard
    /// output, unless a table is asked for]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Overrides the picture's extension [default: png]
    #[arg(short, long, value_enum, help_heading = "Output")]
    format: Option<FormatFlag>,

    /// Write the verified repeats as BEDPE
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    segments: Option<PathBuf>,

    /// Write the dots as a table
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    matrix: Option<PathBuf>,

    /// Write the correlation integral and its density: a picture for .png or .svg, else a table
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    integral: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatFlag {
    Png,
    Svg,
}

impl From<FormatFlag> for PictureFormat {
    fn from(flag: FormatFlag) -> Self {
        match flag {
            FormatFlag::Png => Self::Png,
            FormatFlag::Svg => Self::Svg,
        }
    }
}

pub struct Outputs {
    picture: Option<(Output, PictureFormat)>,
    pub segments: Option<Output>,
    pub matrix: Option<Output>,
    /// With no format, a table.
    pub integral: Option<(Output, Option<PictureFormat>)>,
}

impl Outputs {
    pub fn create(flags: &OutputFlags, summary: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let [segments, matrix, integral] =
            [&flags.segments, &flags.matrix, &flags.integral].map(Option::as_deref);
        let has_tables = segments.or(matrix).or(integral).is_some();
        let picture =
            flags.output.as_deref().or((!has_tables || flags.format.is_some()).then_some(Path::new("-")));
        check_distinct([picture, segments, matrix, integral, summary].into_iter().flatten())?;
        let format = match (flags.format, picture) {
            (None, Some(path)) => format_of(path)?.unwrap_or(PictureFormat::Png),
            (format, _) => format.unwrap_or(FormatFlag::Png).into(),
        };
        ensure!(
            !(picture == Some(Path::new("-")) && format == PictureFormat::Png && io::stdout().is_terminal()),
            usage_error("a terminal cannot show a PNG; name a file, as in -o plot.png")
        );
        let integral_format = integral.map(format_of).transpose()?.flatten();

        let create = |path: Option<&Path>| path.map(|path| Output::create(Some(path), inputs)).transpose();
        Ok(Self {
            picture: create(picture)?.map(|output| (output, format)),
            segments: create(segments)?,
            matrix: create(matrix)?,
            integral: create(integral)?.map(|output| (output, integral_format)),
        })
    }

    /// Writes the picture, if one is wanted.
    pub fn draw(&mut self, scene: impl FnOnce() -> Scene) -> Result<()> {
        let Some((output, format)) = &mut self.picture else { return Ok(()) };
        output.write(&format.render(&scene())?)
    }

    pub fn finish(self) -> Result<()> {
        let (picture, integral) =
            (self.picture.map(|picture| picture.0), self.integral.map(|integral| integral.0));
        [picture, self.segments, self.matrix, integral].into_iter().flatten().try_for_each(Output::finish)
    }
}

fn format_of(path: &Path) -> Result<Option<PictureFormat>> {
    let Some(extension) = format_extension(path) else { return Ok(None) };
    if OTHER_PICTURES.contains(&extension.as_str()) {
        bail!(usage_error(format!("cannot draw {}: pictures are .png or .svg", path.display())));
    }
    Ok(FormatFlag::from_str(&extension, false).ok().map(Into::into))
}

//! The files that `refrain dotplot` writes. All are opened before the work, and named after it.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use crate::cli::common::check_distinct;
use crate::cli::pictures::{picture_format, picture_format_or_png};
use crate::cli::usage_error;
use crate::dotplot::{Dot, Findings, Plan, Sides};
use crate::output::dots::{
    INTEGRAL_HEADER, MATRIX_HEADER, render_dot, render_point, render_segment, render_tile,
};
use crate::output::plot::{Chart, PictureFormat, draw_integral, render_html};
use crate::output::{Output, format_extension};

#[derive(Args)]
pub struct OutputFlags {
    /// Write the picture to FILE, which appears only when whole: .png, .svg, or .html for a page
    /// that zooms [default: standard output, unless a table is asked for]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Overrides the picture's extension [default: png]
    #[arg(short, long, value_enum, help_heading = "Output")]
    format: Option<FormatFlag>,

    /// Write the repeats and arrays as BEDPE, with their identity
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    segments: Option<PathBuf>,

    /// Write the identity of each tile of the tandem arrays as BEDPE
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    identity: Option<PathBuf>,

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
    Html,
}

#[derive(Clone, Copy, PartialEq)]
enum PlotFormat {
    Picture(PictureFormat),
    Page,
}

impl PlotFormat {
    fn of(flag: Option<FormatFlag>, path: &Path) -> Result<Self> {
        Ok(match flag {
            Some(FormatFlag::Png) => Self::Picture(PictureFormat::Png),
            Some(FormatFlag::Svg) => Self::Picture(PictureFormat::Svg),
            Some(FormatFlag::Html) => Self::Page,
            None if matches!(format_extension(path).as_deref(), Some("html" | "htm")) => Self::Page,
            None => Self::Picture(picture_format_or_png(path)?),
        })
    }
}

pub struct Outputs {
    plot: Option<(Output, PlotFormat)>,
    segments: Option<Output>,
    identity: Option<Output>,
    matrix: Option<Output>,
    /// With no format, a table.
    integral: Option<(Output, Option<PictureFormat>)>,
}

impl Outputs {
    pub fn create(flags: &OutputFlags, summary: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let tables = [&flags.segments, &flags.identity, &flags.matrix, &flags.integral].map(Option::as_deref);
        let ([segments, identity, matrix, integral], has_tables) =
            (tables, tables.iter().any(Option::is_some));
        let plot =
            flags.output.as_deref().or((!has_tables || flags.format.is_some()).then_some(Path::new("-")));
        check_distinct([plot].into_iter().chain(tables).chain([summary]).flatten())?;
        let format = plot.map(|path| PlotFormat::of(flags.format, path)).transpose()?;
        let is_png = format == Some(PlotFormat::Picture(PictureFormat::Png));
        ensure!(
            !(plot == Some(Path::new("-")) && is_png && io::stdout().is_terminal()),
            usage_error("a terminal cannot show a PNG; name a file, as in -o plot.png")
        );
        let integral_format = integral.map(picture_format).transpose()?.flatten();

        let create = |path: Option<&Path>| Output::create_if_named(path, inputs);
        Ok(Self {
            plot: create(plot)?.zip(format),
            segments: create(segments)?,
            identity: create(identity)?,
            matrix: create(matrix)?,
            integral: create(integral)?.map(|output| (output, integral_format)),
        })
    }

    pub fn need_every_dot(&self) -> bool {
        self.matrix.is_some() || self.integral.is_some()
    }

    pub fn list_segments(&self) -> bool {
        self.segments.is_some()
    }

    pub fn begin_matrix(&mut self) -> Result<()> {
        self.matrix.iter_mut().try_for_each(|matrix| matrix.write(MATRIX_HEADER))
    }

    pub fn write_dots(&mut self, sides: Sides, plan: &Plan, dots: &[Dot]) -> Result<()> {
        let Some(matrix) = &mut self.matrix else { return Ok(()) };
        matrix.write_records(dots, |dot, out| render_dot(sides, plan.span(), dot, out))
    }

    /// `size` is that of the integral's picture.
    pub fn write_tables(&mut self, sides: Sides, found: &Findings, size: usize) -> Result<()> {
        if let Some(output) = &mut self.segments {
            output.write_records(&found.segments, |segment, out| render_segment(sides, segment, out))?;
        }
        if let Some(output) = &mut self.identity {
            output
                .write_records(&found.tiles.tiles, |tile, out| render_tile(sides, &found.tiles, tile, out))?;
        }
        match &mut self.integral {
            Some((output, Some(format))) => {
                output.write(&format.render(&draw_integral(&found.integral.points(), size))?)
            }
            Some((output, None)) => {
                output.write(INTEGRAL_HEADER)?;
                output.write_records(&found.integral.points(), render_point)
            }
            None => Ok(()),
        }
    }

    /// Writes the plot, if one is wanted.
    pub fn draw(&mut self, chart: impl FnOnce() -> Chart) -> Result<()> {
        match &mut self.plot {
            Some((output, PlotFormat::Picture(format))) => output.write(&format.render(&chart().scene())?),
            Some((output, PlotFormat::Page)) => output.write(&render_html(&chart())?),
            None => Ok(()),
        }
    }

    pub fn finish(self) -> Result<()> {
        let (plot, integral) = (self.plot.map(|plot| plot.0), self.integral.map(|integral| integral.0));
        [plot, self.segments, self.identity, self.matrix, integral]
            .into_iter()
            .flatten()
            .try_for_each(Output::finish)
    }
}

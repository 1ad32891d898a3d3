//! The format that the name of a picture asks for.

use std::path::Path;

use anyhow::{Result, bail};

use super::usage_error;
use crate::output::format_extension;
use crate::output::plot::PictureFormat;

/// Extensions that promise a picture which is not on offer.
const OTHER_PICTURES: [&str; 11] =
    ["pdf", "eps", "ps", "jpg", "jpeg", "gif", "tif", "tiff", "webp", "html", "htm"];

/// `None` if the name is not that of a picture.
pub fn picture_format(path: &Path) -> Result<Option<PictureFormat>> {
    match format_extension(path).as_deref() {
        Some("png") => Ok(Some(PictureFormat::Png)),
        Some("svg") => Ok(Some(PictureFormat::Svg)),
        Some(other) if OTHER_PICTURES.contains(&other) => {
            bail!(usage_error(format!("cannot draw {}: pictures are .png or .svg", path.display())))
        }
        _ => Ok(None),
    }
}

/// For a file that holds a picture whatever its name.
pub fn picture_format_or_png(path: &Path) -> Result<PictureFormat> {
    Ok(picture_format(path)?.unwrap_or(PictureFormat::Png))
}

//! A scene as SVG. Its text stays text, so that it can be edited.

use std::fmt::{self, Write};

use super::font;
use super::scene::{Align, Colour, Scene, Shape, Text};

/// Marks in one path. XML readers refuse an attribute of many megabytes.
const MARKS_PER_PATH: usize = 4096;

pub fn render(scene: &Scene) -> Result<String, fmt::Error> {
    let ([width, height], mut out) = (scene.size, String::new());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="'Noto Sans', Helvetica, Arial, sans-serif" fill="{}" stroke-linecap="round">"#,
        Colour::INK
    )?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="{}"/>"#, Colour::WHITE)?;
    scene.shapes.iter().try_for_each(|shape| write_shape(shape, &mut out))?;
    writeln!(out, "</svg>")?;
    Ok(out)
}

fn write_shape(shape: &Shape, out: &mut String) -> fmt::Result {
    match shape {
        Shape::Boxes { boxes, colour } => boxes.chunks(MARKS_PER_PATH).try_for_each(|boxes| {
            write!(out, r#"<path fill="{colour}" d=""#)?;
            for [[left, top], [right, bottom]] in boxes {
                write!(out, "M{left} {top}H{right}V{bottom}H{left}z")?;
            }
            writeln!(out, r#""/>"#)
        }),
        Shape::Lines { lines, width, colour } => lines.chunks(MARKS_PER_PATH).try_for_each(|lines| {
            write!(out, r#"<path fill="none" stroke="{colour}" stroke-width="{width:.1}" d=""#)?;
            for [[x1, y1], [x2, y2]] in lines {
                write!(out, "M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}")?;
            }
            writeln!(out, r#""/>"#)
        }),
        Shape::Text(Text { text, at: [x, y], size, align, is_upright }) => {
            let anchor = match align {
                Align::Start => "start",
                Align::Middle => "middle",
                Align::End => "end",
            };
            write!(
                out,
                r#"<text x="{x:.1}" y="{:.1}" font-size="{size:.1}" text-anchor="{anchor}""#,
                y + font::MIDDLE * size
            )?;
            if *is_upright {
                write!(out, r#" transform="rotate(-90 {x:.1} {y:.1})""#)?;
            }
            writeln!(out, ">{}</text>", text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
        }
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(out, "#{red:02x}{green:02x}{blue:02x}")
    }
}

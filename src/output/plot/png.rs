//! A scene as PNG.

use anyhow::{Context, Result};
use tiny_skia::{Color, ColorU8, FillRule, LineCap, Paint, PathBuilder, Pixmap, Stroke, Transform};

use super::font;
use super::scene::{Align, Colour, Scene, Shape, Text, Xy};

pub fn render(scene: &Scene) -> Result<Vec<u8>> {
    let [width, height] = scene.size;
    let mut pixmap = Pixmap::new(width, height).context("the picture is too large; lower --size")?;
    pixmap.fill(Color::WHITE);
    scene.shapes.iter().for_each(|shape| draw(shape, &mut pixmap));
    let pixels: Vec<[u8; 3]> =
        pixmap.pixels().iter().map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_deflate_compression(png::DeflateCompression::Level(3));
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    Ok(file)
}

/// Each line is a path of its own: one path of thousands takes quadratic time to fill.
fn draw(shape: &Shape, pixmap: &mut Pixmap) {
    match shape {
        Shape::Boxes { boxes, colour } => {
            boxes.iter().for_each(|corners| fill_box(*corners, *colour, pixmap))
        }
        Shape::Lines { lines, width, colour } => {
            let stroke = Stroke { width: *width, line_cap: LineCap::Round, ..Stroke::default() };
            for [from, to] in lines {
                let mut path = PathBuilder::new();
                path.move_to(from[0], from[1]);
                path.line_to(to[0], to[1]);
                if let Some(path) = path.finish() {
                    pixmap.stroke_path(&path, &paint(*colour), &stroke, Transform::identity(), None);
                }
            }
        }
        Shape::Text(text) => draw_text(text, pixmap),
    }
}

fn fill_box([from, to]: [Xy; 2], Colour([red, green, blue]): Colour, pixmap: &mut Pixmap) {
    let size = [pixmap.width(), pixmap.height()].map(|side| side as usize);
    let [columns, rows] =
        [0, 1].map(|side| (from[side] as usize).min(size[side])..(to[side] as usize).min(size[side]));
    let pixel = ColorU8::from_rgba(red, green, blue, u8::MAX).premultiply();
    let pixels = pixmap.pixels_mut();
    rows.for_each(|row| pixels[row * size[0]..][columns.clone()].fill(pixel));
}

fn draw_text(Text { text, at: [x, y], size, align, is_upright }: &Text, pixmap: &mut Pixmap) {
    let Some(path) = font::outline(text, *size) else { return };
    let before = match align {
        Align::Start => 0.0,
        Align::Middle => font::width(text, *size) / 2.0,
        Align::End => font::width(text, *size),
    };
    // The baseline goes on a whole pixel, which keeps small text sharp.
    let below = font::MIDDLE * size;
    let place = match is_upright {
        true => Transform::from_row(0.0, -1.0, 1.0, 0.0, (x + below).round(), y + before),
        false => Transform::from_translate(x - before, (y + below).round()),
    };
    pixmap.fill_path(&path, &paint(Colour::INK), FillRule::Winding, place, None);
}

fn paint(Colour([red, green, blue]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

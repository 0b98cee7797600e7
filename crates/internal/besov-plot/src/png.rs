//! Renders a scene as PNG.

use std::io;

use tiny_skia::{
    Color, FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Rect, Stroke, StrokeDash,
    Transform,
};

use crate::font::{self, FACE};
use crate::scene::{Anchor, Colour, DASH, INK, Point, Scene, Shape, Text};

/// Pixels of the picture to one of the scene, so that it stays sharp on dense screens.
const DENSITY: f32 = 2.0;

pub fn render(scene: &Scene) -> io::Result<Vec<u8>> {
    let [width, height] = scene.size.map(|length| (length * DENSITY) as u32);
    let mut pixmap =
        Pixmap::new(width, height).ok_or_else(|| io::Error::other("the picture is too large"))?;
    pixmap.fill(Color::WHITE);
    let view = Transform::from_scale(DENSITY, DENSITY);
    for shape in &scene.shapes {
        match shape {
            Shape::Line {
                points,
                colour,
                width,
                dashed,
            } => {
                let stroke = Stroke {
                    width: *width,
                    line_join: LineJoin::Round,
                    dash: dashed.then(|| StrokeDash::new(DASH.into(), 0.0)).flatten(),
                    ..Stroke::default()
                };
                if let Some(path) = polyline(points) {
                    pixmap.stroke_path(&path, &paint(*colour), &stroke, view, None);
                }
            }
            Shape::Polygon { points, colour } => fill(&mut pixmap, polyline(points), *colour, view),
            Shape::Dots {
                centres,
                colour,
                radius,
            } => {
                for &[x, y] in centres {
                    fill(
                        &mut pixmap,
                        PathBuilder::from_circle(x, y, *radius),
                        *colour,
                        view,
                    );
                }
            }
            Shape::Tile { from, to, colour } => {
                let [[left, top], [right, bottom]] =
                    [from, to].map(|corner| corner.map(|at| (at * DENSITY).round()));
                if let Some(rect) = Rect::from_ltrb(left, top, right, bottom) {
                    let paint = Paint {
                        anti_alias: false,
                        ..paint(*colour)
                    };
                    pixmap.fill_rect(rect, &paint, Transform::identity(), None);
                }
            }
            Shape::Text(text) => write(&mut pixmap, text, view),
        }
    }
    pixmap.encode_png().map_err(io::Error::other)
}

fn paint([red, green, blue, opacity]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}

fn fill(pixmap: &mut Pixmap, path: Option<Path>, colour: Colour, view: Transform) {
    if let Some(path) = path {
        pixmap.fill_path(&path, &paint(colour), FillRule::Winding, view, None);
    }
}

fn polyline(points: &[Point]) -> Option<Path> {
    let (&[x, y], rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(x, y);
    rest.iter().for_each(|&[x, y]| path.line_to(x, y));
    path.finish()
}

fn write(pixmap: &mut Pixmap, text: &Text, view: Transform) {
    let baseline = view
        .pre_translate(text.at[0], text.at[1])
        .pre_rotate(if text.upright { -90.0 } else { 0.0 });
    let scale = text.size / f32::from(FACE.units_per_em());
    let mut pen = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => -font::width(&text.text, text.size) / 2.0,
        Anchor::End => -font::width(&text.text, text.size),
    };
    for (glyph, advance) in font::glyphs(&text.text) {
        let mut outline = Outline(PathBuilder::new());
        FACE.outline_glyph(glyph, &mut outline);
        fill(
            pixmap,
            outline.0.finish(),
            INK,
            baseline.pre_translate(pen, 0.0).pre_scale(scale, -scale),
        );
        pen += advance * text.size;
    }
}

struct Outline(PathBuilder);

impl ttf_parser::OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

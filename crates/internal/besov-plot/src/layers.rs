//! Draws the data of a panel.

use crate::axes::side_label;
use crate::colours::{CROWD, OUTLIER, heat_colour};
use crate::figure::{Heat, Layer, Panel, Scale};
use crate::font::{self, TICK_SIZE};
use crate::frame::{Frame, clamped_share};
use crate::ranges::{Range, bar_corners, extent};
use crate::scene::{Anchor, Colour, Point, Scene};
use crate::ticks::ticks;

/// The number of shades in the colour bar of a heat map.
const SHADES: u8 = 64;

pub fn draw(scene: &mut Scene, panel: &Panel, layer: &Layer, colour: Colour, frame: &Frame) {
    let place_all = |points: &[[f64; 2]]| points.iter().map(|&point| frame.place(point)).collect();
    match layer {
        Layer::Points { points, .. } => {
            let radius = if points.len() > CROWD { 1.3 } else { 2.2 };
            let is_inside = |point: &[f64; 2]| (0.0..=1.0).contains(&frame.y.share(point[1]));
            let (inside, outside): (Vec<_>, Vec<_>) =
                runs(points).flatten().copied().partition(is_inside);
            scene.dots(place_all(&inside), colour, radius);
            scene.dots(place_all(&outside), OUTLIER, 2.5);
        }
        Layer::Line { points, .. } => {
            runs(points).for_each(|run| scene.line(place_all(run), colour, 1.5))
        }
        Layer::Reference { points, .. } => {
            runs(points).for_each(|run| scene.dashes(place_all(run), colour))
        }
        Layer::Band { points, .. } => {
            for run in runs(points) {
                let lower = run.iter().map(|&[x, lower, _]| frame.place([x, lower]));
                let upper = run.iter().map(|&[x, _, upper]| frame.place([x, upper]));
                scene.polygon(lower.chain(upper.rev()).collect(), colour);
            }
        }
        Layer::ErrorBars { points, .. } => {
            for &[position, value, lower, upper] in runs(points).flatten() {
                let place = |value| frame.place(panel.orient(position, value));
                error_bar(
                    scene,
                    place(value),
                    vec![place(lower), place(upper)],
                    colour,
                );
            }
        }
        Layer::Bars { points, .. } => {
            for &bar in runs(points).flatten() {
                let [[x1, y1], [x2, y2]] =
                    bar_corners(panel, bar).map(|corner| frame.place(corner));
                scene.polygon(vec![[x1, y1], [x2, y1], [x2, y2], [x1, y2]], colour);
            }
        }
        Layer::Heat(heat) => heat_map(scene, heat, frame),
    }
}

/// The stretches between points that hold a NaN.
fn runs<const N: usize>(points: &[[f64; N]]) -> impl Iterator<Item = &[[f64; N]]> {
    let runs = points.split(|point| point.iter().any(|value| value.is_nan()));
    runs.filter(|run| !run.is_empty())
}

pub fn error_bar(scene: &mut Scene, centre: Point, ends: Vec<Point>, colour: Colour) {
    scene.line(ends, colour, 1.5);
    scene.dots(vec![centre], colour, 3.5);
}

fn heat_map(scene: &mut Scene, heat: &Heat, frame: &Frame) {
    let range = extent(heat.values.iter().copied());
    let shade = |&value| heat_colour(clamped_share(value, Range::linear(range)));
    let colours: Vec<Colour> = heat.values.iter().map(shade).collect();
    let side = heat.values.len().isqrt().max(1);
    let cells = frame.spanning([0.0, side as f64], [0.0, side as f64]);
    for (row, colours) in colours.chunks(side).enumerate() {
        let mut column = 0;
        for run in colours.chunk_by(|one, other| one == other) {
            let from = cells.place([column as f64, (row + 1) as f64]);
            column += run.len();
            scene.tile(from, cells.place([column as f64, row as f64]), run[0]);
        }
    }

    let bar = Frame {
        left: frame.right + 12.0,
        right: frame.right + 26.0,
        ..frame.spanning([0.0, 1.0], [0.0, SHADES.into()])
    };
    for step in 0..SHADES {
        let (from, to) = (
            bar.place([0.0, (step + 1).into()]),
            bar.place([1.0, step.into()]),
        );
        scene.tile(
            from,
            to,
            heat_colour(f32::from(step) / f32::from(SHADES - 1)),
        );
    }
    for (value, label) in ticks(&Scale::Linear, range, 7) {
        let [x, y] = bar.spanning([0.0, 1.0], range).place([1.0, value]);
        scene.text(
            font::fit(&label, TICK_SIZE, 54.0),
            [x + 4.0, y + 4.0],
            Anchor::Start,
            TICK_SIZE,
        );
    }
    side_label(scene, &heat.label, bar.right + 70.0, frame);
}

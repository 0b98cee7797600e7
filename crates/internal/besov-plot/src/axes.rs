//! Draws the axes of a panel: their ticks, grid lines and labels.

use crate::colours::{FRAME, GRID};
use crate::figure::{Axis, Panel};
use crate::font::{self, LABEL_SIZE, TICK_SIZE};
use crate::frame::Frame;
use crate::ranges::Range;
use crate::scene::{Anchor, Point, Scene};
use crate::ticks::{Tick, ticks};

/// The least pixels from one tick to the next: across, up, and for names stacked side by side.
const X_SPACING: f32 = 45.0;
const Y_SPACING: f32 = 42.0;
const NAME_SPACING: f32 = 13.0;
/// The least gap between two labels of the horizontal axis.
const GAP: f32 = 14.0;
/// The name of a category is cut to this share of the panel.
const NAME_SHARE: f32 = 0.3;

/// The ticks of a panel, and the frame that they leave room for.
pub struct Axes {
    pub frame: Frame,
    x_ticks: Vec<Tick>,
    y_ticks: Vec<Tick>,
    /// Whether the names below the frame are too long to lie flat.
    upright: bool,
    /// The panel's lower left corner.
    corner: Point,
}

impl Axes {
    /// Fits the frame into `area`. `head` draws above it from its left and right, and returns its top.
    pub fn new(panel: &Panel, area: Frame, head: impl FnOnce(f32, f32) -> f32) -> Self {
        let (width, height) = (area.right - area.left, area.bottom - area.top);
        let y_ticks = match panel.y.categories() {
            // The legend and the lower axis take about 100 pixels.
            Some(_) => names(&panel.y, area.y, height - 100.0, NAME_SHARE * width),
            None => ticks(&panel.y.scale, area.y.ends, (height / Y_SPACING) as usize),
        };
        let left = area.left + 40.0 + widest(&y_ticks).max(24.0);
        let right = area.right - if panel.heat().is_some() { 104.0 } else { 24.0 };
        let mut frame = Frame {
            left,
            right,
            top: head(left, right),
            bottom: area.bottom - 50.0,
            ..area
        };
        let (x_ticks, upright) = if panel.x.categories().is_some() {
            let names = names(&panel.x, area.x, right - left, NAME_SHARE * height);
            let upright = !are_legible(&names, &frame);
            (names, upright)
        } else {
            let with = |count| ticks(&panel.x.scale, area.x.ends, count);
            let mut choices = (2..=((right - left) / X_SPACING) as usize).rev().map(with);
            (
                choices
                    .find(|ticks| are_legible(ticks, &frame))
                    .unwrap_or_else(|| with(2)),
                false,
            )
        };
        if upright {
            frame.bottom -= (widest(&x_ticks) - TICK_SIZE).max(0.0);
        }
        Self {
            frame,
            x_ticks,
            y_ticks,
            upright,
            corner: [area.left, area.bottom],
        }
    }

    pub fn draw(self, panel: &Panel, scene: &mut Scene) {
        let Frame {
            left,
            right,
            top,
            bottom,
            ..
        } = self.frame;
        for (value, label) in self.x_ticks {
            let [x, _] = self.frame.place([value, 0.0]);
            scene.line(vec![[x, top], [x, bottom]], GRID, 1.0);
            scene.line(vec![[x, bottom], [x, bottom + 4.0]], FRAME, 1.0);
            if self.upright {
                scene.upright_text(label, [x + 4.0, bottom + 7.0], Anchor::End, TICK_SIZE);
            } else {
                let centre = x.min(scene.size[0] - font::width(&label, TICK_SIZE) / 2.0 - 2.0);
                scene.text(label, [centre, bottom + 17.0], Anchor::Middle, TICK_SIZE);
            }
        }
        for (value, label) in self.y_ticks {
            let [_, y] = self.frame.place([0.0, value]);
            scene.line(vec![[left, y], [right, y]], GRID, 1.0);
            scene.line(vec![[left - 4.0, y], [left, y]], FRAME, 1.0);
            scene.text(label, [left - 7.0, y + 4.0], Anchor::End, TICK_SIZE);
        }
        let label = font::fit(&panel.x.label, LABEL_SIZE, right - left);
        scene.text(
            label,
            [left.midpoint(right), self.corner[1] - 12.0],
            Anchor::Middle,
            LABEL_SIZE,
        );
        side_label(scene, &panel.y.label, self.corner[0] + 22.0, &self.frame);
    }
}

/// A label that runs up beside the frame.
pub fn side_label(scene: &mut Scene, label: &str, x: f32, frame: &Frame) {
    let label = font::fit(label, LABEL_SIZE, frame.bottom - frame.top);
    scene.upright_text(
        label,
        [x, frame.top.midpoint(frame.bottom)],
        Anchor::Middle,
        LABEL_SIZE,
    );
}

/// As many categories as fit side by side in `length`, with their names cut to `room`.
fn names(axis: &Axis, range: Range, length: f32, room: f32) -> Vec<Tick> {
    let ticks = ticks(&axis.scale, range.ends, (length / NAME_SPACING) as usize).into_iter();
    ticks
        .map(|(value, name)| (value, font::fit(&name, TICK_SIZE, room)))
        .collect()
}

fn widest(ticks: &[Tick]) -> f32 {
    ticks
        .iter()
        .map(|(_, label)| font::width(label, TICK_SIZE))
        .fold(0.0, f32::max)
}

/// Whether labels that lie flat below the frame keep apart.
fn are_legible(ticks: &[Tick], frame: &Frame) -> bool {
    ticks.windows(2).all(|pair| {
        let distance = frame.place([pair[1].0, 0.0])[0] - frame.place([pair[0].0, 0.0])[0];
        distance > widest(&pair[..1]).midpoint(widest(&pair[1..])) + GAP
    })
}

//! Lays a figure out as shapes.

use besov_table::Kind;

use super::colours::{FRAME, GRID, OUTLIER, heat_colour, styles};
use super::ranges::{Range, extent, ranges};
use super::scene::{Anchor, Colour, Point, Scene, Shape, Text};
use super::ticks::ticks;
use super::{Figure, Heat, Layer, Panel, font};

const TITLE_HEIGHT: f32 = 36.0;
const TICK_SIZE: f32 = 11.0;
const LABEL_SIZE: f32 = 13.0;
const LEGEND_ROW: f32 = 18.0;

pub fn figure(figure: &Figure) -> Scene {
    let count = figure.panels.len().max(1);
    let columns = ((count as f64).sqrt().ceil() as usize).min(4);
    let cell = match &figure.panels[..] {
        [panel] if panel.heat().is_some() => [760.0, 600.0],
        [_] => [960.0, 500.0],
        [_, _] => [560.0, 400.0],
        _ => [420.0, 310.0],
    };
    let size = [
        columns as f32 * cell[0],
        TITLE_HEIGHT + count.div_ceil(columns) as f32 * cell[1],
    ];
    let mut scene = Scene {
        size,
        shapes: Vec::new(),
    };
    let title = font::fit(&figure.title, 16.0, size[0] - 20.0);
    scene.text(title, [size[0] / 2.0, 26.0], Anchor::Middle, 16.0);
    let has_curves = |panel: &&Panel| panel.heat().is_none();
    let shared = extent(
        figure
            .panels
            .iter()
            .filter(has_curves)
            .flat_map(|panel| ranges(panel)[1]),
    );
    for (index, panel) in figure.panels.iter().enumerate() {
        let corner = [
            (index % columns) as f32 * cell[0],
            TITLE_HEIGHT + (index / columns) as f32 * cell[1],
        ];
        let [x, y] = ranges(panel);
        let y = if figure.shared_y && has_curves(&panel) {
            shared
        } else {
            y
        };
        scene.panel(panel, [x, y], corner, cell);
    }
    scene
}

/// The rectangle in which a panel's data are drawn, and the ranges that it spans.
struct Frame {
    left: f32,
    right: f32,
    top: f32,
    bottom: f32,
    x: Range,
    y: Range,
}

impl Frame {
    /// Where a point of the data lies, moved to the edge if it is outside.
    fn place(&self, [x, y]: [f64; 2]) -> Point {
        [
            self.left + share(x, self.x) * (self.right - self.left),
            self.bottom - share(y, self.y) * (self.bottom - self.top),
        ]
    }
}

fn share(value: f64, [low, high]: Range) -> f32 {
    let share = (value - low) / (high - low);
    if share.is_nan() {
        0.0
    } else {
        share.clamp(0.0, 1.0) as f32
    }
}

fn widest(ticks: &[(f64, String)]) -> f32 {
    ticks
        .iter()
        .map(|(_, label)| font::width(label, TICK_SIZE))
        .fold(0.0, f32::max)
}

impl Scene {
    fn text(&mut self, text: String, at: Point, anchor: Anchor, size: f32) {
        self.shapes.push(Shape::Text(Text {
            text,
            at,
            anchor,
            size,
            upright: false,
        }));
    }

    fn line(&mut self, points: Vec<Point>, colour: Colour, width: f32) {
        self.shapes.push(Shape::Line {
            points,
            colour,
            width,
        });
    }

    /// A label that runs up beside the frame.
    fn side_label(&mut self, label: &str, x: f32, frame: &Frame) {
        self.shapes.push(Shape::Text(Text {
            text: font::fit(label, LABEL_SIZE, frame.bottom - frame.top),
            at: [x, (frame.top + frame.bottom) / 2.0],
            anchor: Anchor::Middle,
            size: LABEL_SIZE,
            upright: true,
        }));
    }

    fn panel(&mut self, panel: &Panel, [x, y]: [Range; 2], corner: Point, [width, height]: Point) {
        let y_ticks = ticks(panel.y.kind, y, (height / 42.0) as usize);
        let left = corner[0] + 40.0 + widest(&y_ticks).max(24.0);
        let right = corner[0] + width - if panel.heat().is_some() { 104.0 } else { 24.0 };
        let top = self.legend(panel, [left, corner[1] + 4.0], right) + 6.0;
        let frame = Frame {
            left,
            right,
            top,
            bottom: corner[1] + height - 50.0,
            x,
            y,
        };
        self.axes(panel, &frame, y_ticks);
        self.side_label(&panel.y.label, corner[0] + 22.0, &frame);
        for (layer, (_, colour)) in panel.layers.iter().zip(styles(panel)) {
            self.layer(layer, colour, &frame);
        }
        let bottom = frame.bottom;
        self.line(
            vec![
                [left, top],
                [right, top],
                [right, bottom],
                [left, bottom],
                [left, top],
            ],
            FRAME,
            1.0,
        );
    }

    fn axes(&mut self, panel: &Panel, frame: &Frame, y_ticks: Vec<(f64, String)>) {
        let length = frame.right - frame.left;
        let is_legible = |ticks: &Vec<(f64, String)>| {
            ticks.windows(2).all(|pair| {
                let gap = frame.place([pair[1].0, 0.0])[0] - frame.place([pair[0].0, 0.0])[0];
                gap > (widest(&pair[..1]) + widest(&pair[1..])) / 2.0 + 14.0
            })
        };
        let mut choices = (2..=(length / 45.0) as usize)
            .rev()
            .map(|count| ticks(panel.x.kind, frame.x, count));
        for (value, label) in choices
            .find(is_legible)
            .unwrap_or_else(|| ticks(panel.x.kind, frame.x, 2))
        {
            let [x, _] = frame.place([value, 0.0]);
            self.line(vec![[x, frame.top], [x, frame.bottom]], GRID, 1.0);
            self.line(vec![[x, frame.bottom], [x, frame.bottom + 4.0]], FRAME, 1.0);
            let centre = x.min(self.size[0] - font::width(&label, TICK_SIZE) / 2.0 - 2.0);
            self.text(
                label,
                [centre, frame.bottom + 17.0],
                Anchor::Middle,
                TICK_SIZE,
            );
        }
        for (value, label) in y_ticks {
            let [_, y] = frame.place([0.0, value]);
            self.line(vec![[frame.left, y], [frame.right, y]], GRID, 1.0);
            self.line(vec![[frame.left - 4.0, y], [frame.left, y]], FRAME, 1.0);
            self.text(label, [frame.left - 7.0, y + 4.0], Anchor::End, TICK_SIZE);
        }
        let label = font::fit(&panel.x.label, LABEL_SIZE, length);
        self.text(
            label,
            [frame.left + length / 2.0, frame.bottom + 38.0],
            Anchor::Middle,
            LABEL_SIZE,
        );
    }

    /// Draws the legend in up to four rows from `corner`, and returns its lower edge.
    fn legend(&mut self, panel: &Panel, corner: Point, right: f32) -> f32 {
        let (mut x, mut bottom) = (f32::INFINITY, corner[1]);
        for (layer, (label, colour)) in panel.layers.iter().zip(styles(panel)) {
            if label.is_empty() {
                continue;
            }
            let label = font::fit(label, TICK_SIZE, 180.0);
            let length = 24.0 + font::width(&label, TICK_SIZE);
            if x + length > right {
                if bottom >= corner[1] + 4.0 * LEGEND_ROW {
                    self.text("…".to_owned(), [x, bottom - 4.0], Anchor::End, TICK_SIZE);
                    break;
                }
                (x, bottom) = (corner[0], bottom + LEGEND_ROW);
            }
            let y = bottom - 8.0;
            match layer {
                Layer::Points { .. } => self.shapes.push(Shape::Dots {
                    centres: vec![[x + 12.0, y]],
                    colour,
                    radius: 2.5,
                }),
                Layer::Band { .. } => self.line(vec![[x, y], [x + 18.0, y]], colour, 10.0),
                _ => self.line(vec![[x, y], [x + 18.0, y]], colour, 2.0),
            }
            self.text(label, [x + 24.0, y + 4.0], Anchor::Start, TICK_SIZE);
            x += length + 18.0;
        }
        bottom
    }

    fn layer(&mut self, layer: &Layer, colour: Colour, frame: &Frame) {
        match layer {
            Layer::Points { points, .. } => {
                let radius = if points.len() > 1000 { 1.3 } else { 2.2 };
                let (inside, outside): (Vec<_>, Vec<_>) = points
                    .iter()
                    .partition(|point| (frame.y[0]..=frame.y[1]).contains(&point[1]));
                for (points, colour, radius) in [(inside, colour, radius), (outside, OUTLIER, 2.5)]
                {
                    let centres = points.into_iter().map(|point| frame.place(point)).collect();
                    self.shapes.push(Shape::Dots {
                        centres,
                        colour,
                        radius,
                    });
                }
            }
            Layer::Line { points, .. } => {
                for run in points
                    .split(|point| point[1].is_nan())
                    .filter(|run| !run.is_empty())
                {
                    self.line(
                        run.iter().map(|&point| frame.place(point)).collect(),
                        colour,
                        1.5,
                    );
                }
            }
            Layer::Band { points, .. } => {
                let lower = points.iter().map(|&[x, lower, _]| frame.place([x, lower]));
                let upper = points.iter().map(|&[x, _, upper]| frame.place([x, upper]));
                self.shapes.push(Shape::Polygon {
                    points: lower.chain(upper.rev()).collect(),
                    colour,
                });
            }
            Layer::Heat(heat) => self.heat(heat, frame),
        }
    }

    fn heat(&mut self, heat: &Heat, frame: &Frame) {
        let (range, side) = (
            extent(heat.values.iter().copied()),
            heat.values.len().isqrt().max(1),
        );
        let colours: Vec<Colour> = heat
            .values
            .iter()
            .map(|&value| heat_colour(share(value, range)))
            .collect();
        let cells = Frame {
            x: [0.0, side as f64],
            y: [0.0, side as f64],
            ..*frame
        };
        for (row, colours) in colours.chunks(side).enumerate() {
            let mut column = 0;
            for run in colours.chunk_by(|one, other| one == other) {
                let from = cells.place([column as f64, (row + 1) as f64]);
                column += run.len();
                self.shapes.push(Shape::Tile {
                    from,
                    to: cells.place([column as f64, row as f64]),
                    colour: run[0],
                });
            }
        }
        let bar = Frame {
            left: frame.right + 12.0,
            right: frame.right + 26.0,
            x: [0.0, 1.0],
            y: [0.0, 64.0],
            ..*frame
        };
        for step in 0..64u8 {
            let (from, to) = (
                bar.place([0.0, f64::from(step + 1)]),
                bar.place([1.0, f64::from(step)]),
            );
            self.shapes.push(Shape::Tile {
                from,
                to,
                colour: heat_colour(f32::from(step) / 63.0),
            });
        }
        for (value, label) in ticks(Kind::Number, range, 7) {
            let [x, y] = Frame { y: range, ..bar }.place([1.0, value]);
            self.text(
                font::fit(&label, TICK_SIZE, 54.0),
                [x + 4.0, y + 4.0],
                Anchor::Start,
                TICK_SIZE,
            );
        }
        self.side_label(&heat.label, bar.right + 70.0, frame);
    }
}

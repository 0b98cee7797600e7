//! Lays a figure out as shapes: the grid of panels, their titles and their legends.

use crate::axes::Axes;
use crate::colours::{FRAME, styles};
use crate::figure::{Figure, Layer, Panel, Scale};
use crate::font::{self, LABEL_SIZE, TICK_SIZE, TITLE_SIZE};
use crate::frame::Frame;
use crate::layers;
use crate::ranges::{Range, extent, ranges};
use crate::scene::{Anchor, Point, Scene};

const TITLE_HEIGHT: f32 = 36.0;
const LEGEND_ROW: f32 = 18.0;
/// More would crowd out the data.
const MAX_LEGEND_ROWS: f32 = 4.0;
const MAX_COLUMNS: usize = 4;

pub fn figure(figure: &Figure) -> Scene {
    let count = figure.panels.len().max(1);
    // Three panels look better in a row than around a hole.
    let columns = if count <= 3 {
        count
    } else {
        ((count as f64).sqrt().ceil() as usize).min(MAX_COLUMNS)
    };
    let [width, height] = match &figure.panels[..] {
        [panel] if panel.heat().is_some() => [760.0, 600.0],
        [_] => [960.0, 500.0],
        [_, _] => [560.0, 400.0],
        _ => [420.0, 310.0],
    };
    let size = [
        columns as f32 * width,
        TITLE_HEIGHT + count.div_ceil(columns) as f32 * height,
    ];
    let mut scene = Scene {
        size,
        shapes: Vec::new(),
    };
    let title = font::fit(&figure.title, TITLE_SIZE, size[0] - 20.0);
    scene.text(title, [size[0] / 2.0, 26.0], Anchor::Middle, TITLE_SIZE);

    let shares_y = |panel: &&Panel| {
        figure.shared_y && panel.heat().is_none() && panel.y.scale == Scale::Linear
    };
    let sharing = figure.panels.iter().filter(shares_y);
    let shared = Range::linear(extent(sharing.flat_map(|panel| ranges(panel)[1].ends)));
    for (index, panel) in figure.panels.iter().enumerate() {
        let left = (index % columns) as f32 * width;
        let top = TITLE_HEIGHT + (index / columns) as f32 * height;
        let [x, y] = ranges(panel);
        let y = if shares_y(&panel) { shared } else { y };
        draw_panel(
            &mut scene,
            panel,
            Frame {
                left,
                right: left + width,
                top,
                bottom: top + height,
                x,
                y,
            },
        );
    }
    scene
}

fn draw_panel(scene: &mut Scene, panel: &Panel, area: Frame) {
    let axes = Axes::new(panel, area, |left, right| {
        let mut top = area.top + 4.0;
        if !panel.title.is_empty() {
            top += LEGEND_ROW;
            let title = font::fit(&panel.title, LABEL_SIZE, right - left);
            scene.text(
                title,
                [left.midpoint(right), top - 4.0],
                Anchor::Middle,
                LABEL_SIZE,
            );
        }
        legend(scene, panel, [left, top], right) + 6.0
    });
    let frame = axes.frame;
    axes.draw(panel, scene);
    for (layer, (_, colour)) in panel.layers.iter().zip(styles(panel)) {
        layers::draw(scene, panel, layer, colour, &frame);
    }
    let Frame {
        left,
        right,
        top,
        bottom,
        ..
    } = frame;
    scene.line(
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

/// Draws the legend in rows from `corner`, and returns its lower edge.
fn legend(scene: &mut Scene, panel: &Panel, corner: Point, right: f32) -> f32 {
    let (mut x, mut bottom) = (f32::INFINITY, corner[1]);
    let mut bands = Vec::new();
    for (layer, (label, colour)) in panel.layers.iter().zip(styles(panel)) {
        if matches!(layer, Layer::Band { .. }) {
            bands.push(colour);
        }
        if label.is_empty() {
            continue;
        }
        let label = font::fit(label, TICK_SIZE, 180.0);
        let length = 24.0 + font::width(&label, TICK_SIZE);
        if x + length > right {
            if bottom >= corner[1] + MAX_LEGEND_ROWS * LEGEND_ROW {
                scene.text("…".to_owned(), [x, bottom - 4.0], Anchor::End, TICK_SIZE);
                break;
            }
            (x, bottom) = (corner[0], bottom + LEGEND_ROW);
        }
        let y = bottom - 8.0;
        let stroke = vec![[x, y], [x + 18.0, y]];
        match layer {
            Layer::Points { .. } => scene.dots(vec![[x + 12.0, y]], colour, 2.5),
            // An inner band shows through those around it.
            Layer::Band { .. } => bands
                .iter()
                .for_each(|&colour| scene.line(stroke.clone(), colour, 10.0)),
            Layer::Bars { .. } => scene.line(stroke, colour, 10.0),
            Layer::Reference { .. } => scene.dashes(stroke, colour),
            Layer::ErrorBars { .. } => layers::error_bar(scene, [x + 9.0, y], stroke, colour),
            Layer::Line { .. } | Layer::Heat(_) => scene.line(stroke, colour, 2.0),
        }
        scene.text(label, [x + 24.0, y + 4.0], Anchor::Start, TICK_SIZE);
        x += length + 18.0;
    }
    bottom
}

//! The colours of a figure.

use crate::figure::{Layer, Panel};
use crate::scene::{Colour, INK};

pub const GRID: Colour = [232, 232, 232, 255];
pub const FRAME: Colour = [150, 150, 150, 255];
const BAND: Colour = [0, 114, 178, 56];
const INNER_BAND: Colour = [0, 114, 178, 80];
pub const OUTLIER: Colour = [213, 94, 0, 255];
/// More points than this are drawn smaller and paler, so that their density shows.
pub const CROWD: usize = 1000;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and three more.
const LINES: [[u8; 3]; 10] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [0, 0, 0],
    [120, 70, 160],
    [130, 90, 50],
    [140, 140, 140],
];

/// Points along the viridis colour scale.
const HEAT: [[u8; 3]; 5] = [
    [68, 1, 84],
    [59, 82, 139],
    [33, 145, 140],
    [94, 201, 98],
    [253, 231, 37],
];

pub fn heat_colour(share: f32) -> Colour {
    // Few enough shades that neighbouring cells often merge.
    let position = (share * 127.0).round() / 127.0 * (HEAT.len() - 1) as f32;
    let index = (position as usize).min(HEAT.len() - 2);
    let mix = |channel: usize| {
        let [from, to] = [index, index + 1].map(|stop| f32::from(HEAT[stop][channel]));
        (from + (position - index as f32) * (to - from)).round() as u8
    };
    [mix(0), mix(1), mix(2), 255]
}

/// Each layer's label and colour.
pub fn styles(panel: &Panel) -> Vec<(&str, Colour)> {
    let mut lines = LINES
        .iter()
        .cycle()
        .map(|&[red, green, blue]| [red, green, blue, 255]);
    let mut band = BAND;
    let styled = panel.layers.iter().map(|layer| match layer {
        Layer::Points { label, points } => (
            &**label,
            [60, 60, 60, if points.len() > CROWD { 90 } else { 150 }],
        ),
        Layer::Line { label, .. } | Layer::Bars { label, .. } | Layer::ErrorBars { label, .. } => {
            (&**label, lines.next().unwrap_or(INK))
        }
        Layer::Band { label, .. } => (&**label, std::mem::replace(&mut band, INNER_BAND)),
        Layer::Reference { label, .. } => (&**label, INK),
        Layer::Heat(_) => ("", INK),
    });
    styled.collect()
}

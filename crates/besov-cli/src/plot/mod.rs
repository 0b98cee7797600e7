//! Figures of lines, points, bands and heat maps, saved as SVG or PNG.
//!
//! A [`Figure`] is laid out as plain shapes (`draw`, `scene`), which each format then renders.

mod colours;
mod draw;
mod font;
mod png;
mod ranges;
mod scene;
mod svg;
mod ticks;

use std::path::{Path, PathBuf};

use anyhow::Result;
use besov_table::Kind;

use crate::output;

/// Panels in a grid, under one title.
pub struct Figure {
    pub title: String,
    pub panels: Vec<Panel>,
    /// Gives all panels one vertical range, so that their heights compare.
    pub shared_y: bool,
}

pub struct Panel {
    pub x: Axis,
    pub y: Axis,
    /// Drawn in order, the last on top.
    pub layers: Vec<Layer>,
}

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    pub kind: Kind,
}

/// Something drawn in a panel. One with a label that is not empty appears in the legend.
pub enum Layer {
    /// Far outliers do not stretch the axes: they are drawn on the edge, in another colour.
    Points {
        label: String,
        points: Vec<[f64; 2]>,
    },
    /// Each line of a panel has its own colour. NaN leaves a gap.
    Line {
        label: String,
        points: Vec<[f64; 2]>,
    },
    /// The area between two curves, as `[x, lower, upper]`.
    Band {
        label: String,
        points: Vec<[f64; 3]>,
    },
    Heat(Heat),
}

/// Values at the centres of a square grid of cells, row by row from the lowest y.
pub struct Heat {
    pub label: String,
    pub x: [f64; 2],
    pub y: [f64; 2],
    pub values: Vec<f64>,
}

/// Accepts the name of a file that [`Figure::save`] can write. For use as a flag's parser.
pub fn path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let known = has_extension(&path, "svg") || has_extension(&path, "png");
    known
        .then_some(path)
        .ok_or("the name must end in .svg or .png")
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

impl Panel {
    fn heat(&self) -> Option<&Heat> {
        self.layers.iter().find_map(|layer| match layer {
            Layer::Heat(heat) => Some(heat),
            _ => None,
        })
    }
}

impl Figure {
    pub fn save(&self, path: &Path) -> Result<()> {
        let scene = draw::figure(self);
        let bytes = if has_extension(path, "png") {
            png::render(&scene)?
        } else {
            svg::render(&scene).into_bytes()
        };
        output::write(Some(path), |out| Ok(out.write_all(&bytes)?))
    }
}

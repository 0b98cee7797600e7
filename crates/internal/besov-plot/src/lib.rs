#![doc = include_str!("../README.md")]

mod axes;
mod colours;
mod figure;
mod font;
mod frame;
mod layers;
mod layout;
mod png;
mod ranges;
mod scene;
mod svg;
mod ticks;

pub use figure::{Axis, Figure, Heat, Layer, Panel, Scale};

impl Figure {
    /// The text of an SVG file.
    pub fn svg(&self) -> String {
        svg::render(&layout::figure(self))
    }

    /// The bytes of a PNG file, at twice the SVG's size so that it stays sharp on dense screens.
    ///
    /// # Errors
    /// The picture is too large to encode.
    pub fn png(&self) -> std::io::Result<Vec<u8>> {
        png::render(&layout::figure(self))
    }
}

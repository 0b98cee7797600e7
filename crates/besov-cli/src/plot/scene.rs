//! The shapes that both formats can draw, in pixels from the top left corner.

pub type Point = [f32; 2];

/// Red, green, blue and opacity.
pub type Colour = [u8; 4];

pub struct Scene {
    pub size: Point,
    pub shapes: Vec<Shape>,
}

pub enum Shape {
    Line {
        points: Vec<Point>,
        colour: Colour,
        width: f32,
    },
    Polygon {
        points: Vec<Point>,
        colour: Colour,
    },
    Dots {
        centres: Vec<Point>,
        colour: Colour,
        radius: f32,
    },
    /// Drawn with hard edges, so that neighbours leave no seam.
    Tile {
        from: Point,
        to: Point,
        colour: Colour,
    },
    Text(Text),
}

pub struct Text {
    pub text: String,
    /// A point on the baseline.
    pub at: Point,
    pub anchor: Anchor,
    pub size: f32,
    /// Reads from bottom to top.
    pub upright: bool,
}

/// The part of a text that lies at its point.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

pub const INK: Colour = [34, 34, 34, 255];

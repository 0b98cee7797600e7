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
        dashed: bool,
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
/// The lengths of a dash and of the gap after it.
pub const DASH: [f32; 2] = [5.0, 4.0];

impl Scene {
    pub fn line(&mut self, points: Vec<Point>, colour: Colour, width: f32) {
        self.shapes.push(Shape::Line {
            points,
            colour,
            width,
            dashed: false,
        });
    }

    pub fn dashes(&mut self, points: Vec<Point>, colour: Colour) {
        self.shapes.push(Shape::Line {
            points,
            colour,
            width: 1.0,
            dashed: true,
        });
    }

    pub fn polygon(&mut self, points: Vec<Point>, colour: Colour) {
        self.shapes.push(Shape::Polygon { points, colour });
    }

    pub fn dots(&mut self, centres: Vec<Point>, colour: Colour, radius: f32) {
        self.shapes.push(Shape::Dots {
            centres,
            colour,
            radius,
        });
    }

    pub fn tile(&mut self, from: Point, to: Point, colour: Colour) {
        self.shapes.push(Shape::Tile { from, to, colour });
    }

    pub fn text(&mut self, text: String, at: Point, anchor: Anchor, size: f32) {
        self.shapes.push(Shape::Text(Text {
            text,
            at,
            anchor,
            size,
            upright: false,
        }));
    }

    pub fn upright_text(&mut self, text: String, at: Point, anchor: Anchor, size: f32) {
        self.shapes.push(Shape::Text(Text {
            text,
            at,
            anchor,
            size,
            upright: true,
        }));
    }
}

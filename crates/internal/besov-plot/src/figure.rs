//! What a figure shows, in the units of its data.

/// Panels in a grid, under one title.
#[derive(Debug, Clone)]
pub struct Figure {
    /// The line at the top.
    pub title: String,
    /// From left to right, and then down.
    pub panels: Vec<Panel>,
    /// Gives one vertical range to all panels with a linear vertical axis and no heat map, so that
    /// their heights compare.
    pub shared_y: bool,
}

/// Layers on a pair of axes.
#[derive(Debug, Clone)]
pub struct Panel {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) layers: Vec<Layer>,
}

/// A label and a scale. The range comes from the layers.
#[derive(Debug, Clone)]
pub struct Axis {
    pub(crate) label: String,
    pub(crate) scale: Scale,
}

/// How values are placed and named along an axis.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// Plain numbers.
    Linear,
    /// Positive numbers, placed by their logarithm.
    Log,
    /// Seconds since 1970-01-01 00:00 UTC, marked on the calendar.
    Time,
    /// The names of the positions 0, 1, 2 and so on, from the left or from the top.
    Categories(Vec<String>),
}

/// Something drawn in a panel. One with a label that is not empty appears in the legend.
///
/// A point with a NaN is left out, and leaves a gap in a line or a band.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Layer {
    /// Dots. Far outliers do not stretch the axes: they are drawn on the edge, in another colour.
    Points {
        /// The name in the legend.
        label: String,
        /// `[x, y]`.
        points: Vec<[f64; 2]>,
    },
    /// A curve. Each line, set of bars and set of error bars in a panel has its own colour.
    Line {
        /// The name in the legend.
        label: String,
        /// `[x, y]`.
        points: Vec<[f64; 2]>,
    },
    /// A dashed black line to compare with, such as a slope from theory.
    Reference {
        /// The name in the legend.
        label: String,
        /// `[x, y]`.
        points: Vec<[f64; 2]>,
    },
    /// The area between two curves. Bands nest: list the widest first, and each is darker than the last.
    Band {
        /// The name in the legend.
        label: String,
        /// `[x, lower, upper]`.
        points: Vec<[f64; 3]>,
    },
    /// Dots with their limits. They lie sideways if the vertical axis has categories.
    ErrorBars {
        /// The name in the legend.
        label: String,
        /// `[position, value, lower, upper]`.
        points: Vec<[f64; 4]>,
    },
    /// Bars from 0, for positions one apart. They lie sideways if the vertical axis has categories.
    Bars {
        /// The name in the legend.
        label: String,
        /// `[position, value]`.
        points: Vec<[f64; 2]>,
    },
    /// A heat map, which fills its panel.
    Heat(Heat),
}

/// Values at the centres of a square grid of cells.
#[derive(Debug, Clone)]
pub struct Heat {
    /// The name beside the colour bar.
    pub label: String,
    /// The left and right edges.
    pub x: [f64; 2],
    /// The lower and upper edges.
    pub y: [f64; 2],
    /// Row by row from the lowest.
    pub values: Vec<f64>,
}

impl Axis {
    /// An axis with this label.
    pub fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self {
            label: label.into(),
            scale,
        }
    }

    pub(crate) fn categories(&self) -> Option<&[String]> {
        match &self.scale {
            Scale::Categories(names) => Some(names),
            _ => None,
        }
    }
}

impl Panel {
    /// The layers are drawn in order, the last on top.
    pub fn new(x: Axis, y: Axis, layers: Vec<Layer>) -> Self {
        Self {
            title: String::new(),
            x,
            y,
            layers,
        }
    }

    /// Puts a line above the panel.
    #[must_use]
    pub fn with_title(self, title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..self
        }
    }

    pub(crate) fn heat(&self) -> Option<&Heat> {
        self.layers.iter().find_map(|layer| match layer {
            Layer::Heat(heat) => Some(heat),
            _ => None,
        })
    }

    /// The `[x, y]` of a bar's value at its position.
    pub(crate) fn orient(&self, position: f64, value: f64) -> [f64; 2] {
        if self.y.categories().is_some() {
            [value, position]
        } else {
            [position, value]
        }
    }
}

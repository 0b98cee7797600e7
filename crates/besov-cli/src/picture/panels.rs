//! A panel for one input or for two, whatever their kinds.

use anyhow::Result;
use besov_frame::Layout;
use besov_plot::{Axis, Heat, Layer, Panel, Scale};
use besov_reg::{Preset, Regressor};
use besov_table::Kind;

use super::scatter::Scatter;
use crate::plot;

const INTERVAL_LEVEL: f64 = 0.9;
const BAND_LEVEL: f64 = 0.95;
/// The horizontal offset of a level's band from its prediction interval.
const BAR_GAP: f64 = 0.12;
/// The rows over which the other inputs are averaged out of an effect.
const BACKGROUND_ROWS: usize = 64;
/// Effects are predicted at this many points at a time: enough for threads to share, and little memory on a wide table.
const BATCH_POINTS: usize = 128;
/// The most levels along an axis, and the most that get a line each.
const AXIS_LEVELS: usize = 16;
const LINE_LEVELS: usize = 6;

/// What the panels show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Height {
    /// The prediction, when a panel has all the inputs.
    Prediction,
    /// Partial dependence: how the mean prediction moves when the panel's inputs are set.
    Effect,
}

pub struct Panels<'a> {
    model: &'a Regressor,
    layout: &'a Layout,
    ranges: &'a [(f64, f64)],
    scatter: &'a Scatter,
    height: Height,
}

/// The values of an input that are drawn, with the axis and the place along it of each.
struct Steps {
    axis: Axis,
    values: Vec<f64>,
    places: Vec<f64>,
}

impl<'a> Panels<'a> {
    pub fn new(
        model: &'a Regressor,
        layout: &'a Layout,
        scatter: &'a Scatter,
        height: Height,
    ) -> Result<Self> {
        Ok(Self {
            model,
            layout,
            ranges: model.summary()?.input_box(),
            scatter,
            height,
        })
    }

    /// The function of a model's only input, with its prediction interval, its band and its rows.
    pub fn with_rows(&self) -> Result<Panel> {
        let Steps {
            axis,
            values,
            places,
        } = self.steps(0, 3000)?;
        let (mut fits, mut band) = (Vec::new(), Vec::new());
        for (&x, &place) in values.iter().zip(&places) {
            let fit = self.model.predict_one(&[x])?;
            let (lower, upper) = self.model.predict_interval(&[x], INTERVAL_LEVEL)?;
            fits.push([place, fit, lower, upper]);
            if self.model.preset() == Preset::Default {
                let (lower, upper) = self.model.predict_band(&[x], BAND_LEVEL)?;
                band.push([place, fit, lower, upper]);
            }
        }
        let ranges = [
            (format!("{}% interval", 100.0 * INTERVAL_LEVEL), &fits),
            (format!("{}% band of the fit", 100.0 * BAND_LEVEL), &band),
        ];
        let ranges = ranges.into_iter().filter(|range| !range.1.is_empty());
        let label = self.scatter.label();
        let rows = self.scatter.rows.iter();
        let layers = if self.is_category(0) {
            // The golden ratio spreads a level's rows evenly across its place.
            let jitter = |index: usize| {
                0.6 * ((index as f64 * std::f64::consts::GOLDEN_RATIO).fract() - 0.5)
            };
            let point = |(index, row): (usize, &Vec<f64>)| {
                Some([
                    values.iter().position(|&level| level == row[0])? as f64 + jitter(index),
                    row[1],
                ])
            };
            let points = rows.enumerate().filter_map(point).collect();
            let bars = ranges
                .enumerate()
                .map(|(index, (label, points))| Layer::ErrorBars {
                    label,
                    points: points
                        .iter()
                        .map(|&[x, y, lower, upper]| [x + BAR_GAP * index as f64, y, lower, upper])
                        .collect(),
                });
            [Layer::Points { label, points }]
                .into_iter()
                .chain(bars)
                .collect()
        } else {
            let mut layers = Vec::from_iter(ranges.map(|(label, points)| {
                Layer::Band {
                    label,
                    points: points
                        .iter()
                        .map(|&[x, _, lower, upper]| [x, lower, upper])
                        .collect(),
                }
            }));
            // Dense rows would hide the narrow band, so it goes over them.
            let points = rows.map(|row| [row[0], row[1]]).collect();
            layers.insert(1, Layer::Points { label, points });
            layers.push(Layer::Line {
                label: "fit".to_owned(),
                points: fits.iter().map(|&[x, y, ..]| [x, y]).collect(),
            });
            layers
        };
        Ok(Panel::new(
            axis,
            Axis::new(self.label(), Scale::Linear),
            layers,
        ))
    }

    /// A curve for a number, and bars for a category.
    pub fn single(&self, input: usize) -> Result<Panel> {
        let Steps {
            axis,
            values,
            places,
        } = self.steps(input, 120)?;
        let (label, points) = (
            String::new(),
            zip(&places, self.heights(&[input], &values)?),
        );
        let layer = if self.is_category(input) {
            Layer::Bars { label, points }
        } else {
            Layer::Line { label, points }
        };
        Ok(Panel::new(
            axis,
            Axis::new(self.label(), Scale::Linear),
            vec![layer],
        ))
    }

    /// A heat map for two numbers. Otherwise a line for each of the commonest levels of a category.
    pub fn pair(&self, [first, second]: [usize; 2]) -> Result<Panel> {
        let levels = |input| {
            if self.is_category(input) {
                self.levels(input, usize::MAX).len()
            } else {
                usize::MAX
            }
        };
        if !self.is_category(first) && !self.is_category(second) {
            return self.heat([first, second]);
        }
        let [across, by] = if levels(first) < levels(second) {
            [second, first]
        } else {
            [first, second]
        };
        let Steps {
            axis,
            values,
            places,
        } = self.steps(
            across,
            if self.height == Height::Effect {
                100
            } else {
                1000
            },
        )?;
        let variable = &self.layout.inputs()[by];
        let line = |level: f64| {
            let points: Vec<f64> = values.iter().flat_map(|&value| [value, level]).collect();
            Ok(Layer::Line {
                label: variable.format(level),
                points: zip(&places, self.heights(&[across, by], &points)?),
            })
        };
        let mut layers = Vec::new();
        if self.height == Height::Prediction && !self.is_category(across) {
            let points = self
                .scatter
                .rows
                .iter()
                .map(|row| [row[across], row[2]])
                .collect();
            layers.push(Layer::Points {
                label: self.scatter.label(),
                points,
            });
        }
        layers.extend(
            self.levels(by, LINE_LEVELS)
                .into_iter()
                .map(line)
                .collect::<Result<Vec<_>>>()?,
        );
        let title = match levels(by) {
            count if count > LINE_LEVELS => format!(
                "by {}: the commonest {LINE_LEVELS} of {count}",
                variable.name()
            ),
            _ => format!("by {}", variable.name()),
        };
        Ok(Panel::new(axis, Axis::new(self.label(), Scale::Linear), layers).with_title(title))
    }

    fn heat(&self, [across, up]: [usize; 2]) -> Result<Panel> {
        let side = if self.height == Height::Effect {
            24
        } else {
            160
        };
        let (xs, ys) = (self.steps(across, side)?, self.steps(up, side)?);
        let cells: Vec<f64> = ys
            .values
            .iter()
            .flat_map(|&y| xs.values.iter().flat_map(move |&x| [x, y]))
            .collect();
        let heat = Heat {
            label: self.label(),
            x: self.ranges[across].into(),
            y: self.ranges[up].into(),
            values: self.heights(&[across, up], &cells)?,
        };
        Ok(Panel::new(xs.axis, ys.axis, vec![Layer::Heat(heat)]))
    }

    fn is_category(&self, input: usize) -> bool {
        self.layout.inputs()[input].is_category()
    }

    fn label(&self) -> String {
        let prefix = if self.height == Height::Effect {
            "effect on "
        } else {
            ""
        };
        format!("{prefix}{}", self.layout.target().name())
    }

    /// Up to `count` of the commonest levels that the model knows.
    fn levels(&self, input: usize, count: usize) -> Vec<f64> {
        let known = self.layout.inputs()[input].levels().len();
        let all = self.scatter.commonest(input, usize::MAX).into_iter();
        all.filter(|&code| known == 0 || code < known as f64)
            .take(count)
            .collect()
    }

    /// The centres of `count` equal parts of a number's range, or a category's commonest levels from low to high.
    fn steps(&self, input: usize, count: u32) -> Result<Steps> {
        let (variable, (low, high)) = (&self.layout.inputs()[input], self.ranges[input]);
        if !variable.is_category() {
            let values: Vec<f64> = (0..count)
                .map(|step| low + (high - low) * (f64::from(step) + 0.5) / f64::from(count))
                .collect();
            let unit = if variable.kind() == Kind::Clock {
                " (seconds)"
            } else {
                ""
            };
            return Ok(Steps {
                axis: plot::axis(&format!("{}{unit}", variable.name()), variable.kind()),
                places: values.clone(),
                values,
            });
        }
        let levels = self.levels(input, AXIS_LEVELS);
        let mut ranked = zip(&levels, self.effects(&[input], &levels)?);
        ranked.sort_by(|a, b| a[1].total_cmp(&b[1]));
        let values: Vec<f64> = ranked.iter().map(|[level, _]| *level).collect();
        let label = match variable.levels().len() {
            count if count > AXIS_LEVELS => format!(
                "{}: the commonest {} of {count}",
                variable.name(),
                values.len()
            ),
            _ => variable.name().to_owned(),
        };
        Ok(Steps {
            axis: Axis::new(
                label,
                Scale::Categories(values.iter().map(|&level| variable.format(level)).collect()),
            ),
            places: (0..values.len()).map(|place| place as f64).collect(),
            values,
        })
    }

    /// The height at each of `points`, which hold values of `inputs` one after another.
    fn heights(&self, inputs: &[usize], points: &[f64]) -> Result<Vec<f64>> {
        match (self.height, inputs) {
            (Height::Effect, _) => self.effects(inputs, points),
            (_, [1, 0]) => Ok(self.model.predict_many(&Vec::from_iter(
                points.chunks(2).flat_map(|point| [point[1], point[0]]),
            ))?),
            _ => Ok(self.model.predict_many(points)?),
        }
    }

    fn effects(&self, inputs: &[usize], points: &[f64]) -> Result<Vec<f64>> {
        let (rows, width) = (&self.scatter.rows, self.model.inputs());
        let spread = rows.iter().step_by(rows.len().div_ceil(BACKGROUND_ROWS));
        let background: Vec<f64> = spread.flat_map(|row| &row[..width]).copied().collect();
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let (baseline, mut effects) = (mean(&self.model.predict_many(&background)?), Vec::new());
        for points in points.chunks(BATCH_POINTS * inputs.len()) {
            let mut table = background.repeat(points.len() / inputs.len());
            for (copy, point) in table
                .chunks_mut(background.len())
                .zip(points.chunks(inputs.len()))
            {
                for row in copy.chunks_mut(width) {
                    inputs
                        .iter()
                        .zip(point)
                        .for_each(|(&input, &value)| row[input] = value);
                }
            }
            let predictions = self.model.predict_many(&table)?;
            let copies = predictions.chunks(background.len() / width);
            effects.extend(copies.map(|copy| mean(copy) - baseline));
        }
        Ok(effects)
    }
}

fn zip(xs: &[f64], ys: Vec<f64>) -> Vec<[f64; 2]> {
    xs.iter().zip(ys).map(|(&x, y)| [x, y]).collect()
}

//! The picture of a model: a curve for one input, a heat map for two, each term's effect for more.

use std::path::Path;

use anyhow::Result;
use besov_plot::{Axis, Figure, Heat, Layer, Panel, Scale};
use besov_reg::{Column, Regressor, Schema};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::model;
use crate::plot;
use crate::progress::Progress;

const SHOWN_ROWS: usize = 10_000;
const BAND_LEVEL: f64 = 0.9;
/// The rows over which the other inputs are averaged out of an effect.
const BACKGROUND_ROWS: usize = 128;

/// A uniform sample of the rows seen, each as its inputs and then its target.
pub struct Scatter {
    rows: Vec<Vec<f64>>,
    seen: u64,
    rng: ChaCha8Rng,
}

impl Scatter {
    pub fn new() -> Self {
        Self {
            rows: Vec::new(),
            seen: 0,
            rng: ChaCha8Rng::seed_from_u64(0),
        }
    }

    pub fn add(&mut self, row: &[f64]) {
        self.seen += 1;
        if self.rows.len() < SHOWN_ROWS {
            self.rows.push(row.to_vec());
        } else if let Some(kept) = self
            .rows
            .get_mut(self.rng.random_range(0..self.seen) as usize)
        {
            kept.copy_from_slice(row);
        }
    }

    /// Draws `model` with these rows, of which there is at least one.
    pub fn plot(&self, model: &Regressor, path: &Path) -> Result<()> {
        let _progress = Progress::spinner("drawing");
        let (summary, schema) = (model.summary()?, model::schema(model));
        let picture = Picture {
            model,
            schema: &schema,
            ranges: summary.input_box(),
            scatter: self,
        };
        let names: Vec<_> = schema.inputs().iter().map(Column::name).collect();
        let target = schema.target().name();
        let (title, panels) = match names[..] {
            [input] => (format!("{target} by {input}"), vec![picture.curve()?]),
            [first, second] => (
                format!("{target} by {first} and {second}"),
                vec![picture.surface()?],
            ),
            _ => (
                format!("Effects on {target}"),
                picture.effects(summary.terms())?,
            ),
        };
        plot::save(
            &Figure {
                title,
                panels,
                shared_y: true,
            },
            path,
        )
    }
}

struct Picture<'a> {
    model: &'a Regressor,
    schema: &'a Schema,
    ranges: &'a [(f64, f64)],
    scatter: &'a Scatter,
}

impl Picture<'_> {
    fn axis(&self, input: usize) -> Axis {
        let column = &self.schema.inputs()[input];
        plot::axis(column.name(), model::kind(column))
    }

    /// The centres of `count` equal parts of an input's range.
    fn steps(&self, input: usize, count: u32) -> Vec<f64> {
        let (low, high) = self.ranges[input];
        (0..count)
            .map(|step| low + (high - low) * (f64::from(step) + 0.5) / f64::from(count))
            .collect()
    }

    /// The cells of a heat map over two inputs.
    fn cells(&self, [across, up]: [usize; 2], side: u32) -> Vec<f64> {
        let xs = self.steps(across, side);
        self.steps(up, side)
            .into_iter()
            .flat_map(|y| xs.iter().flat_map(move |&x| [x, y]))
            .collect()
    }

    fn heat_panel(&self, [across, up]: [usize; 2], label: String, values: Vec<f64>) -> Panel {
        let heat = Heat {
            label,
            x: self.ranges[across].into(),
            y: self.ranges[up].into(),
            values,
        };
        Panel::new(self.axis(across), self.axis(up), vec![Layer::Heat(heat)])
    }

    fn curve(&self) -> Result<Panel> {
        let (mut line, mut band) = (Vec::new(), Vec::new());
        for x in self.steps(0, 3000) {
            let (lower, upper) = self.model.predict_interval(&[x], BAND_LEVEL)?;
            line.push([x, self.model.predict_one(&[x])?]);
            band.push([x, lower, upper]);
        }
        let Scatter { rows, seen, .. } = self.scatter;
        let label = if *seen > rows.len() as u64 {
            format!("{} of {seen} rows", rows.len())
        } else {
            "data".to_owned()
        };
        let layers = vec![
            Layer::Band {
                label: format!("{}% interval", 100.0 * BAND_LEVEL),
                points: band,
            },
            Layer::Points {
                label,
                points: rows.iter().map(|row| [row[0], row[1]]).collect(),
            },
            Layer::Line {
                label: "fit".to_owned(),
                points: line,
            },
        ];
        let y = Axis::new(self.schema.target().name(), Scale::Linear);
        Ok(Panel::new(self.axis(0), y, layers))
    }

    fn surface(&self) -> Result<Panel> {
        let values = self.model.predict_many(&self.cells([0, 1], 160))?;
        Ok(self.heat_panel([0, 1], self.schema.target().name().to_owned(), values))
    }

    /// A curve for each input in use, and a heat map for each pair that shares a term.
    fn effects(&self, terms: &[Vec<usize>]) -> Result<Vec<Panel>> {
        let label = format!("effect on {}", self.schema.target().name());
        let shares_term = |inputs: &[usize]| {
            terms
                .iter()
                .any(|term| inputs.iter().all(|input| term.contains(input)))
        };
        let is_constant = terms.iter().all(Vec::is_empty);
        let inputs = 0..self.model.inputs();
        let mut panels = Vec::new();
        for input in inputs
            .clone()
            .filter(|&input| is_constant || shares_term(&[input]))
        {
            let steps = self.steps(input, 400);
            let points = steps
                .iter()
                .zip(self.effect(&[input], &steps)?)
                .map(|(&x, y)| [x, y])
                .collect();
            let y = Axis::new(label.clone(), Scale::Linear);
            panels.push(Panel::new(
                self.axis(input),
                y,
                vec![Layer::Line {
                    label: String::new(),
                    points,
                }],
            ));
        }
        let pairs = inputs.flat_map(|up| (0..up).map(move |across| [across, up]));
        for pair in pairs.filter(|pair| shares_term(pair)) {
            panels.push(self.heat_panel(
                pair,
                label.clone(),
                self.effect(&pair, &self.cells(pair, 48))?,
            ));
        }
        Ok(panels)
    }

    /// Partial dependence: how the mean prediction moves when `inputs` are set to each of `points`.
    fn effect(&self, inputs: &[usize], points: &[f64]) -> Result<Vec<f64>> {
        let (rows, width) = (&self.scatter.rows, self.model.inputs());
        let spread = rows.iter().step_by(rows.len().div_ceil(BACKGROUND_ROWS));
        let mut background: Vec<f64> = spread.flat_map(|row| &row[..width]).copied().collect();
        let mean = |rows: &[f64]| -> Result<f64> {
            let predictions = self.model.predict_many(rows)?;
            Ok(predictions.iter().sum::<f64>() / predictions.len() as f64)
        };
        let baseline = mean(&background)?;
        let effect = |point: &[f64]| {
            for row in background.chunks_mut(width) {
                inputs
                    .iter()
                    .zip(point)
                    .for_each(|(&input, &value)| row[input] = value);
            }
            Ok(mean(&background)? - baseline)
        };
        points.chunks(inputs.len()).map(effect).collect()
    }
}

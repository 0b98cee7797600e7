//! Adds a model's results to rows, many rows at a time.

use std::io::Write;

use anyhow::{Context, Result, ensure};
use besov_frame::{Layout, Variable};
use besov_reg::{Link, Regressor};
use besov_table::{Cells, Writer};

use crate::names;
use crate::output::note;
use crate::progress::Progress;

/// The rows that are predicted together, unless their text is long.
const BATCH_ROWS: usize = 4096;
const BATCH_BYTES: usize = 1 << 20;

pub struct Predictor<'a> {
    model: &'a Regressor,
    ranges: Vec<(f64, f64)>,
    level: Option<f64>,
    band: Option<f64>,
    /// The number of results that are terms.
    terms: usize,
    /// The input of each slope, and the length in its units that the slope is for.
    slopes: Vec<(usize, f64)>,
    names: Vec<String>,
    /// The waiting rows as CSV, and for each its end and whether it gets results.
    cells: Cells,
    rows: Vec<(usize, bool)>,
    /// The inputs of those that do.
    x: Vec<f64>,
    outside: u64,
}

impl<'a> Predictor<'a> {
    pub fn new(
        model: &'a Regressor,
        level: Option<f64>,
        band: Option<f64>,
        with_terms: bool,
    ) -> Result<Self> {
        let layout = Layout::of(model);
        let inputs = layout.inputs();
        let mut names = vec!["prediction".to_owned()];
        names.extend(
            level
                .iter()
                .flat_map(|_| ["lower", "upper"])
                .map(str::to_owned),
        );
        if let Some(level) = band {
            // The first call does the work, or refuses before anything is written.
            let _progress = Progress::spinner("finding the band");
            model.predict_band(&vec![0.0; inputs.len()], level)?;
            names.extend(["band_lower", "band_upper"].map(str::to_owned));
        }
        let before_terms = names.len();
        if with_terms {
            let name = |term: &[usize]| {
                Vec::from_iter(term.iter().map(|&input| inputs[input].name())).join(":")
            };
            // An input may itself be called rest.
            let name = |term| {
                Some(name(term))
                    .filter(|name| name != "rest")
                    .unwrap_or("input_rest".to_owned())
            };
            names.extend(
                model
                    .effects()?
                    .terms()
                    .map(name)
                    .chain(["rest".to_owned()])
                    .map(|name| format!("term_{name}")),
            );
            match model.link()? {
                Link::Identity => {}
                link => note(format_args!(
                    "the terms sum to the {link} of the prediction"
                )),
            }
        }
        // The codes of a category have no outside, and nor has a cycle.
        let range = |(at, (input, &range)): (usize, (&Variable, _))| {
            if input.is_category() || model.settings().period_of(at).is_some() {
                (f64::MIN, f64::MAX)
            } else {
                range
            }
        };
        Ok(Self {
            model,
            ranges: inputs
                .iter()
                .zip(model.summary()?.input_box())
                .enumerate()
                .map(range)
                .collect(),
            level,
            band,
            terms: names.len() - before_terms,
            slopes: Vec::new(),
            names,
            cells: Cells::default(),
            rows: Vec::new(),
            x: Vec::new(),
            outside: 0,
        })
    }

    /// Adds, last of all, the slopes along the inputs in some lists.
    pub fn with_slopes(mut self, lists: &[String]) -> Result<Self> {
        let layout = Layout::of(self.model);
        for name in names::split(lists, |name| layout.find(name).is_ok()) {
            layout.find(name).context("--slope")?;
            let at = layout.find_ordered("slope", name)?;
            let (name, unit) = (layout.inputs()[at].name(), layout.inputs()[at].slope_unit());
            ensure!(
                self.slopes.iter().all(|slope| slope.0 != at),
                "--slope names {name:?} twice"
            );
            // A preset that has none is refused before any row is written.
            self.model.predict_slopes(&[], at)?;
            if let Some((unit, _)) = unit {
                note(format_args!("slope_{name} is the change per {unit}"));
            }
            self.slopes.push((at, unit.map_or(1.0, |unit| unit.1)));
            self.names.push(format!("slope_{name}"));
        }
        Ok(self)
    }

    /// The names of the results.
    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    /// Takes a row whose cells `write` adds, and its inputs unless it is to stay blank.
    #[inline]
    pub fn push(&mut self, x: Option<&[f64]>, write: impl FnOnce(&mut Cells)) {
        write(&mut self.cells);
        self.rows.push((self.cells.as_bytes().len(), x.is_some()));
        if let Some(x) = x {
            self.outside += u64::from(
                x.iter()
                    .zip(&self.ranges)
                    .any(|(x, (low, high))| x < low || x > high),
            );
            self.x.extend(x.iter().copied());
        }
    }

    pub fn is_full(&self) -> bool {
        self.rows.len() >= BATCH_ROWS || self.cells.as_bytes().len() >= BATCH_BYTES
    }

    /// Writes the waiting rows, each with its results.
    pub fn write(&mut self, writer: &mut Writer<impl Write>) -> Result<()> {
        let columns = self.results()?;
        let (mut start, mut answered) = (0, 0);
        for &(end, has_results) in &self.rows {
            writer.copy(&self.cells.as_bytes()[start..end]);
            for column in &columns {
                writer.number(if has_results {
                    column[answered]
                } else {
                    f64::NAN
                });
            }
            writer.end_row()?;
            (start, answered) = (end, answered + usize::from(has_results));
        }
        self.cells.clear();
        self.rows.clear();
        self.x.clear();
        Ok(())
    }

    /// One column for each of the names.
    fn results(&self) -> Result<Vec<Vec<f64>>> {
        let mut columns = vec![self.model.predict_many(&self.x)?];
        if let Some(level) = self.level {
            let rows = self.x.chunks_exact(self.model.inputs());
            let (lower, upper) = rows
                .map(|x| self.model.predict_interval(x, level))
                .collect::<Result<_, _>>()?;
            columns.extend([lower, upper]);
        }
        if let Some(level) = self.band {
            let rows = self.x.chunks_exact(self.model.inputs());
            let (lower, upper) = rows
                .map(|x| self.model.predict_band(x, level))
                .collect::<Result<_, _>>()?;
            columns.extend([lower, upper]);
        }
        if self.terms > 0 {
            let terms = self.model.predict_terms(&self.x)?;
            columns.extend((0..self.terms).map(|term| {
                terms
                    .iter()
                    .skip(term)
                    .step_by(self.terms)
                    .copied()
                    .collect()
            }));
        }
        for &(input, length) in &self.slopes {
            let slopes = self.model.predict_slopes(&self.x, input)?;
            columns.push(slopes.into_iter().map(|slope| slope * length).collect());
        }
        Ok(columns)
    }

    pub fn note_outside(&self) {
        if self.outside > 0 {
            note(format_args!(
                "rows outside the model's box, where its curve levels off: {}",
                self.outside
            ));
        }
    }
}

//! Problems whose answer is known.

mod besov;
mod noise;
mod quadratic;

use std::f64::consts::PI;
use std::fs::File;
use std::hash::{Hash, Hasher};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;
use besov_reg::{Pool, Regressor, Settings};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wavelets::Signal;

use crate::statistics::{mean, mean_squared_error};

pub use besov::Ball;
pub use noise::Noise;
pub use quadratic::Quadratic;

/// A generator of its own for each `key`, so that no result depends on the order of the jobs.
pub fn rng(key: impl Hash) -> ChaCha8Rng {
    let mut hasher = rustc_hash::FxHasher::default();
    key.hash(&mut hasher);
    ChaCha8Rng::seed_from_u64(hasher.finish())
}

type Formula = Box<dyn Fn(&[f64]) -> Result<f64> + Sync>;

/// A function on the unit cube, scaled to unit variance.
pub struct Function {
    pub name: String,
    pub dimension: usize,
    formula: Formula,
    scale: f64,
}

impl Function {
    fn new(name: impl ToString, dimension: usize, formula: Formula) -> Result<Self> {
        let mut function = Self {
            name: name.to_string(),
            dimension,
            formula,
            scale: 1.0,
        };
        let y = function.sample(8192, &mut rng("scale"))?.y;
        let centre = mean(y.iter().copied());
        function.scale = mean(y.iter().map(|y| (y - centre).powi(2))).sqrt();
        Ok(function)
    }

    /// One of Donoho and Johnstone's signals.
    pub fn signal(signal: Signal) -> Result<Self> {
        Self::new(signal, 1, Box::new(move |x| Ok(signal.value(x[0])?)))
    }

    /// Analytic, and not periodic.
    pub fn smooth() -> Result<Self> {
        let formula = |x: &[f64]| Ok((2.5 * PI * x[0]).cos() + x[0].exp());
        Self::new("smooth", 1, Box::new(formula))
    }

    /// A plateau with a curved, sharp edge, on a smooth surface.
    pub fn edge() -> Result<Self> {
        let formula = |x: &[f64]| {
            let inside = (x[0] - 0.55).hypot(1.3 * (x[1] - 0.45)) < 0.3;
            Ok(f64::from(inside) + 0.5 * (3.0 * x[0] + 2.0 * x[1]).cos())
        };
        Self::new("2-D edge", 2, Box::new(formula))
    }

    /// A smooth surface that is no sum of curves.
    pub fn hills() -> Result<Self> {
        let formula = |x: &[f64]| Ok((5.0 * x[0] + x[1]).sin() * (4.0 * x[1]).cos() + x[0]);
        Self::new("2-D hills", 2, Box::new(formula))
    }

    /// Friedman's (1991) function of five inputs, among so many.
    pub fn friedman(inputs: usize) -> Result<Self> {
        let formula = |x: &[f64]| {
            Ok(10.0 * (PI * x[0] * x[1]).sin()
                + 20.0 * (x[2] - 0.5).powi(2)
                + 10.0 * x[3]
                + 5.0 * x[4])
        };
        Self::new("Friedman", inputs, Box::new(formula))
    }

    /// A sum of one wave in each input, each faster than the last.
    pub fn waves(inputs: usize) -> Result<Self> {
        let wave = |(k, x): (u32, &f64)| (f64::from(k) * (2.0 * x + 1.0)).sin();
        Self::new(
            "waves",
            inputs,
            Box::new(move |x| Ok((2..).zip(x).map(wave).sum())),
        )
    }

    /// A jump, a wave, a product and a kink in five inputs, among so many.
    pub fn step(inputs: usize) -> Result<Self> {
        let formula = |x: &[f64]| {
            Ok(f64::from(x[0] > 0.37)
                + (6.0 * x[1]).sin()
                + 3.0 * x[2] * x[3]
                + 2.0 * (x[4] - 0.4).abs())
        };
        Self::new("jump and kink", inputs, Box::new(formula))
    }

    /// Rows at uniform inputs, with no noise.
    pub fn sample(&self, rows: usize, rng: &mut ChaCha8Rng) -> Result<Rows> {
        let dimension = self.dimension;
        let x: Vec<f64> = (0..rows * dimension).map(|_| rng.random()).collect();
        let value = |point| Ok((self.formula)(point)? / self.scale);
        let y = x.chunks(dimension).map(value).collect::<Result<_>>()?;
        Ok(Rows { dimension, x, y })
    }

    /// Rows with noise of deviation `sigma`.
    pub fn noisy(
        &self,
        rows: usize,
        noise: Noise,
        sigma: f64,
        rng: &mut ChaCha8Rng,
    ) -> Result<Rows> {
        Ok(self.sample(rows, rng)?.with_noise(noise, |_| sigma, rng))
    }
}

/// A table of inputs, row after row, and targets.
#[derive(Clone)]
pub struct Rows {
    pub dimension: usize,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Rows {
    pub fn iter(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.x.chunks(self.dimension).zip(self.y.iter().copied())
    }

    /// Adds noise whose deviation at `x` is `sigma(x)`.
    pub fn with_noise(
        mut self,
        noise: Noise,
        sigma: impl Fn(&[f64]) -> f64,
        rng: &mut ChaCha8Rng,
    ) -> Self {
        for (x, y) in self.x.chunks(self.dimension).zip(&mut self.y) {
            *y += sigma(x) * noise.draw(rng);
        }
        self
    }

    pub fn fit(&self, settings: Settings) -> Result<Regressor> {
        Ok(Regressor::fit(self.dimension, settings, &self.x, &self.y)?)
    }

    /// The `default` preset over another pool.
    pub fn fit_pool(&self, pool: &Pool) -> Result<Regressor> {
        let mut model = Regressor::with_pool(self.dimension, Settings::new(), pool.clone())?;
        model.learn_many(&self.x, &self.y)?;
        Ok(model)
    }

    /// The model's mean squared error on these rows: its risk, if they have no noise.
    pub fn error(&self, model: &Regressor) -> Result<f64> {
        Ok(mean_squared_error(&model.predict_many(&self.x)?, &self.y))
    }

    /// The first line of the rows' CSV file.
    pub fn header(dimension: usize) -> String {
        let inputs = (1..=dimension).map(|input| format!("x{input},"));
        inputs.collect::<String>() + "y\n"
    }

    /// Writes the lines that follow the header.
    pub fn write(&self, out: &mut impl Write) -> Result<()> {
        for (x, y) in self.iter() {
            x.iter().try_for_each(|x| write!(out, "{x:.9},"))?;
            writeln!(out, "{y:.6}")?;
        }
        Ok(out.flush()?)
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        self.save_under(&Self::header(self.dimension), path)
    }

    /// Saves the rows under a first line of the caller's own.
    pub fn save_under(&self, header: &str, path: &Path) -> Result<()> {
        let mut out = BufWriter::new(File::create(path)?);
        out.write_all(header.as_bytes())?;
        self.write(&mut out)
    }
}

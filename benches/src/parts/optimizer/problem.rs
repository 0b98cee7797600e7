//! A problem that `suite/training.py` wrote, and a run of an optimiser on it.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::models::{Model, Scratch};

/// A rule of training. One that refuses a gradient has diverged.
pub trait Rule {
    fn step(&mut self, parameters: &mut [f32], gradient: &[f32]) -> Option<()>;

    /// Writes the parameters to test, if they are not the last ones.
    fn finish(&self, _parameters: &mut [f32]) -> Option<()> {
        Some(())
    }
}

pub struct Problem {
    pub name: String,
    pub group: String,
    model: Model,
    batch: usize,
    steps: usize,
    start: f32,
    train: Vec<Vec<f32>>,
    test: Vec<Vec<f32>>,
}

impl Problem {
    pub fn parse(name: &str, text: &str) -> Option<Self> {
        let mut lines = text.lines();
        let header: Vec<&str> = lines.next()?.split(' ').collect();
        let (&[group, model, batch, steps, start, count], widths) = header.split_first_chunk()?;
        let widths: Option<Vec<usize>> = widths.iter().map(|word| word.parse().ok()).collect();
        let model = match (model, widths?.as_slice()) {
            ("factors", &[rows, columns, rank]) => Model::Factors {
                rows,
                columns,
                rank,
            },
            (_, widths) => Model::Network {
                widths: widths.to_vec(),
                tanh: model.starts_with("tanh"),
                softmax: model.ends_with("softmax"),
            },
        };
        let row = |line: &str| line.split(' ').map(|word| word.parse().ok()).collect();
        let mut train: Vec<Vec<f32>> = lines.map(row).collect::<Option<_>>()?;
        let test = train.split_off(count.parse().ok()?);
        Some(Self {
            name: name.into(),
            group: group.into(),
            model,
            batch: batch.parse().ok()?,
            steps: steps.parse().ok()?,
            start: start.parse().ok()?,
            train,
            test,
        })
    }

    /// The mean test loss after training, or infinity if that diverged. The seed fixes the start and the batches.
    pub fn test_loss(&self, rule: &mut dyn Rule, seed: u64) -> f64 {
        let loss = self.train(rule, seed).map(|parameters| {
            let mut scratch = Scratch::default();
            let loss = |row: &Vec<f32>| self.model.loss(&parameters, row, None, &mut scratch);
            self.test.iter().map(loss).map(f64::from).sum::<f64>() / self.test.len() as f64
        });
        loss.filter(|loss| !loss.is_nan()).unwrap_or(f64::INFINITY)
    }

    fn train(&self, rule: &mut dyn Rule, seed: u64) -> Option<Vec<f32>> {
        let (mut rng, mut scratch) = (ChaCha8Rng::seed_from_u64(seed), Scratch::default());
        let mut parameters = self.model.start(self.start, &mut rng);
        let mut gradient = vec![0.0; parameters.len()];
        for _ in 0..self.steps {
            gradient.fill(0.0);
            for _ in 0..self.batch {
                let row = &self.train[rng.random_range(0..self.train.len())];
                self.model
                    .loss(&parameters, row, Some(&mut gradient), &mut scratch);
            }
            let share = 1.0 / self.batch as f32;
            gradient.iter_mut().for_each(|value| *value *= share);
            rule.step(&mut parameters, &gradient)?;
        }
        rule.finish(&mut parameters)?;
        Some(parameters)
    }
}

//! Screens for interactions, by a score test of the residuals on products of inputs.

use crate::scaling::Point;

/// The most terms of several inputs, which bounds the cost of a row.
pub(crate) const MAX_INTERACTIONS: usize = 10;
/// A chi-squared variable with four degrees of freedom passes this once in 25 million draws.
const SIGNIFICANT: f64 = 40.0;
/// The sums are halved this often, so that an interaction that begins late is found.
const HALF_LIFE: u64 = 16_384;

/// Each input has two contrasts: a linear one, and a V-shaped one for curvature.
type Contrasts = [f64; 2];

#[derive(Clone, Debug)]
pub(crate) struct Screen {
    /// The running means of each input's coordinate, of its absolute deviation, and of the size of the V-shaped
    /// contrast.
    pub centres: Vec<[f64; 3]>,
    /// For each pair, the sums of the residual times each product of their contrasts.
    pub sums: Vec<[f64; 4]>,
    /// The variance that each sum would have by chance.
    pub variance: f64,
    pub found: Vec<Vec<usize>>,
}

impl Screen {
    pub fn new(inputs: usize) -> Self {
        Self {
            centres: vec![[0.5, 0.25, 0.125]; inputs],
            sums: vec![[0.0; 4]; inputs * (inputs - 1) / 2],
            variance: 0.0,
            found: Vec::new(),
        }
    }

    /// Takes a residual in units of the noise, and returns inputs that deserve a term.
    pub fn learn(&mut self, point: &Point, residual: f64, round: u64) -> Option<Vec<usize>> {
        if self.found.len() >= MAX_INTERACTIONS {
            return None;
        }
        let rate = 1.0 / (round.min(1000) as f64 + 4.0);
        let mut contrasts = [[0.0; 2]; crate::MAX_INPUTS];
        for (input, centres) in self.centres.iter_mut().enumerate() {
            if point.missing >> input & 1 == 0 {
                contrasts[input] = Self::contrasts(centres, point.z[input], rate);
            }
        }
        let residual = residual.clamp(-3.0, 3.0);
        let mut sums = &mut self.sums[..];
        for (second, [a, b]) in contrasts[..self.centres.len()].iter().enumerate() {
            let row;
            (row, sums) = sums.split_at_mut(second);
            let (a, b) = (a * residual, b * residual);
            for (sums, [c, d]) in row.iter_mut().zip(&contrasts) {
                *sums = [
                    sums[0] + a * c,
                    sums[1] + a * d,
                    sums[2] + b * c,
                    sums[3] + b * d,
                ];
            }
        }
        self.variance += residual * residual;
        if round.is_multiple_of(HALF_LIFE) {
            self.sums
                .as_flattened_mut()
                .iter_mut()
                .for_each(|sum| *sum *= 0.5);
            self.variance *= 0.25;
        }
        let found = round
            .is_multiple_of(32)
            .then(|| self.triangle().or_else(|| self.best_pair()))??;
        self.found.push(found.clone());
        Some(found)
    }

    /// Contrasts with mean about 0 and variance about 1, that no single row can dominate.
    fn contrasts([mean, distance, curvature]: &mut [f64; 3], z: f64, rate: f64) -> Contrasts {
        let offset = z - *mean;
        let curve = offset.abs() - *distance;
        *mean += rate * offset;
        *distance += rate * curve;
        *curvature += rate * (curve.abs() - *curvature);
        let standard =
            |value: f64, size: f64| (0.85 * value / size.max(f64::MIN_POSITIVE)).clamp(-2.5, 2.5);
        [standard(offset, *distance), standard(curve, *curvature)]
    }

    fn best_pair(&self) -> Option<Vec<usize>> {
        let pairs = (0..self.centres.len())
            .flat_map(|second| (0..second).map(move |first| [first, second]));
        let scores = self
            .sums
            .iter()
            .map(|sums| sums.iter().map(|sum| sum * sum).sum::<f64>());
        (pairs.zip(scores))
            .filter(|(pair, score)| *score > SIGNIFICANT * self.variance && !self.has(pair))
            .max_by(|(_, a), (_, b)| a.total_cmp(b))
            .map(|(pair, _)| pair.to_vec())
    }

    /// Three inputs of which every pair interacts.
    fn triangle(&self) -> Option<Vec<usize>> {
        let pairs = || {
            self.found
                .iter()
                .filter_map(|inputs| <[usize; 2]>::try_from(&inputs[..]).ok())
        };
        pairs()
            .flat_map(|[a, b]| {
                pairs()
                    .filter(move |pair| pair[0] == b)
                    .map(move |[_, c]| [a, b, c])
            })
            .find(|triple| self.has(&[triple[0], triple[2]]) && !self.has(triple))
            .map(Vec::from)
    }

    fn has(&self, inputs: &[usize]) -> bool {
        self.found.iter().any(|found| found == inputs)
    }
}

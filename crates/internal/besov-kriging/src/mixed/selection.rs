//! Forward selection of the mean's terms. Whatever it lacks would be taken for noise.
//!
//! It starts from a curve in each coordinate. A product of a term with another coordinate, a jump or a finer
//! curve is ranked by its score statistic, and joins if it raises the marginal likelihood enough.

use std::sync::Arc;

use super::likelihood::{BELIEFS, chain};
use super::terms::{Factor, Term, Terms};
use super::{Problem, Tuned};
use crate::cholesky::dot;

/// Only so many coordinates have curves and products. The others have a slope or levels.
const MOST_COORDINATES: usize = 16;
/// The commonest levels of a category that have an effect of their own.
const MOST_LEVELS: usize = 48;
/// The cosines of a curve at first, of one that multiplies another curve, and of the finer ones that are tried.
const COSINES: usize = 16;
const COARSE: usize = 5;
const FINER: [usize; 2] = [48, 128];
/// The most features of one term, and of all.
const MOST_FEATURES: (usize, usize) = (150, 400);
/// The strides of the search for the noise's parameters. A new term is tried with the middle one, and a jump with the first too.
const STRIDES: [f64; 3] = [0.7, 0.3, 0.1];
/// So many of the best candidates are tried in each round.
const TRIED: usize = 3;
/// A coordinate's rank is interpolated between this many quantiles.
const QUANTILES: usize = 64;

/// A term that may join, and the log of the number of others like it, which its evidence must pay for.
struct Candidate {
    term: Term,
    cost: f64,
}

impl Problem<'_> {
    /// The model with the greatest evidence found, unless rounding defeats the search.
    pub fn tuned(&self) -> Option<Tuned> {
        let linear = |c: usize| match self.levels[c] {
            0 => Factor::Slope,
            levels => Factor::Levels {
                count: levels.min(MOST_LEVELS),
                levels,
            },
        };
        let linear = Vec::from_iter((0..self.dimension).map(|c| Term(vec![(c, linear(c))])));
        let mut terms = Terms::new(linear, self.noise_variance);
        for c in self.coordinates() {
            if let Some(curve) = self.curve(c, COSINES, Arc::default()) {
                terms = terms.with(Term(vec![(c, curve)]), 0.0);
            }
        }
        let mut best = self.search(terms, BELIEFS.map(|belief| belief.0), &STRIDES)?;
        let first = best.evidence;
        while let Some(larger) = self.extended(&best) {
            best = larger;
        }
        match best.evidence > first {
            true => self.search(best.terms, best.noise, &STRIDES[2..]),
            false => Some(best),
        }
    }

    /// Those that can have curves and products. The series is always one.
    fn coordinates(&self) -> impl Iterator<Item = usize> {
        let others = (0..self.dimension).filter(|&c| Some(c) != self.sharing.series);
        self.sharing
            .series
            .into_iter()
            .chain(others)
            .take(MOST_COORDINATES)
    }

    /// Up to `count` cosines, for a number that has a value between its ends.
    fn curve(&self, c: usize, count: usize, quantiles: Arc<[f64]>) -> Option<Factor> {
        let shortest = self
            .shortest_wave
            .filter(|_| self.sharing.series == Some(c));
        let count = count.min(shortest.map_or(usize::MAX, Factor::cosines_over));
        let is_inside = |i: usize| (f64::MIN_POSITIVE..1.0).contains(&self.point(i)[c]);
        let bends = self.levels[c] == 0 && count > 0 && (0..self.y.len()).any(is_inside);
        (bends && (shortest.is_none() || quantiles.is_empty()))
            .then_some(Factor::Cosines { count, quantiles })
    }

    /// The model with one more term, if any earns its place.
    fn extended(&self, model: &Tuned) -> Option<Tuned> {
        let (rows, terms) = (self.tuning_rows(), &model.terms);
        let posterior = self
            .normal(model.noise, &rows, self.table(terms, &rows))
            .posterior(&terms.log_variances(&terms.parameters))?;
        let (coefficients, mut features) = (posterior.coefficients(terms.size()), Vec::new());
        let residual = |i: usize| {
            features.clear();
            terms.extend(self.point(i), &mut features);
            (self.y[i] - dot(&features, &coefficients)) / posterior.noise.sqrt()
        };
        let residuals = Vec::from_iter((0..self.y.len()).map(residual));
        let mut innovations = Vec::from_iter(rows.iter().map(|&i| residuals[i]));
        self.whiten(model.noise, &rows, &mut innovations);
        let slopes = chain(model.noise, self.sharing.places, self.weights).solve(residuals);

        let mut candidates = self.candidates(terms, &slopes);
        candidates.retain(|Candidate { term, .. }| {
            let size = term.size();
            !terms.list.contains(term)
                && size <= MOST_FEATURES.0.min(rows.len() / 2)
                && size + terms.size() <= MOST_FEATURES.1
        });
        let mut scored = Vec::from_iter(candidates.into_iter().map(|candidate| {
            let (gain, height) = self.score(&candidate.term, model.noise, &rows, &innovations);
            (gain - candidate.cost / 2.0, height, candidate)
        }));
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        // The curves take up most of a jump, which its score does not allow for. So the best one is always tried.
        let jump = scored.iter().position(|each| each.2.term.is_jump());
        let ranked = scored.into_iter().enumerate();
        let promising = ranked
            .filter(|(rank, each)| *rank < TRIED && each.0 > 0.0 || Some(*rank) == jump)
            .map(|pair| pair.1);
        let tried = promising.filter_map(|(_, height, Candidate { term, cost })| {
            // A finer curve takes the place of the one before.
            let old = terms.list.iter().position(|old| is_same_curve(old, &term));
            let rest = old.map_or_else(|| terms.clone(), |old| terms.clone().without(old));
            let height = old.map_or(height, |old| terms.parameters[2 * old + 2]);
            let is_jump = term.is_jump();
            let height = if is_jump { height.max(0.0) } else { height };
            let strides = if is_jump {
                &STRIDES[..2]
            } else {
                &STRIDES[1..2]
            };
            let found = self.search(rest.with(term, height), model.noise, strides)?;
            // Short waves may have sharp edges, as rounding leaves. A jump of the mean must also last.
            let noise = chain(found.noise, &[], &[]);
            let design_effect = 1.0 + 2.0 * noise.length * (1.0 - noise.own);
            let lasts = || {
                Some(
                    self.plain_evidence(&found)? - self.plain_evidence(model)?
                        > cost * design_effect,
                )
            };
            (!is_jump || self.shortest_wave.is_none() || lasts()?)
                .then_some((found.evidence - cost, found))
        });
        let best = tried.max_by(|a, b| a.0.total_cmp(&b.0))?;
        (best.0 > model.evidence).then_some(best.1)
    }

    /// The evidence of a model's terms if the rows shared no noise.
    fn plain_evidence(&self, model: &Tuned) -> Option<f64> {
        Some(
            self.search(model.terms.clone(), [0.0, f64::EPSILON.ln()], &[])?
                .evidence,
        )
    }

    /// `slopes` are those of the log likelihood in each row's mean.
    fn candidates(&self, terms: &Terms, slopes: &[f64]) -> Vec<Candidate> {
        let (mut singles, mut products) = (Vec::new(), Vec::new());
        let mut offer = |c: usize, factor: Option<Factor>, choices: usize| {
            singles.extend(factor.map(|factor| Candidate {
                term: Term(vec![(c, factor)]),
                cost: 1.0 + (choices as f64).ln(),
            }));
        };
        let coordinates = Vec::from_iter(self.coordinates());
        let is_curved = |c: usize| self.curve(c, COSINES, Arc::default()).is_some();
        for &c in coordinates.iter().filter(|&&c| is_curved(c)) {
            let mut column =
                Vec::from_iter((0..self.y.len()).map(|i| (self.point(i)[c], slopes[i])));
            column.sort_by(|a, b| a.0.total_cmp(&b.0));
            let values = Vec::from_iter(column.chunk_by(|a, b| a.0 == b.0).map(|tied| tied[0].0));
            offer(
                c,
                Some(Factor::Step(likeliest_jump(&column))),
                values.len() * coordinates.len(),
            );
            for count in FINER.into_iter().filter(|&count| count < values.len()) {
                offer(
                    c,
                    self.curve(c, count, Arc::default()),
                    2 * coordinates.len(),
                );
            }
            let pieces = QUANTILES.min(values.len().max(2) - 1);
            let quantiles =
                Arc::from_iter((0..=pieces).map(|k| values[k * (values.len() - 1) / pieces]));
            if pieces > COSINES && (quantiles[pieces / 2] - 0.5).abs() > 0.15 {
                offer(c, self.curve(c, COSINES, quantiles), coordinates.len());
            }
        }
        let flat = coordinates
            .iter()
            .filter(|&&c| !is_curved(c))
            .map(|&c| &terms.linear[c]);
        for base in flat.chain(&terms.list) {
            for &c in coordinates
                .iter()
                .filter(|&&c| base.0.iter().all(|own| own.0 != c))
            {
                let curves = [COSINES, FINER[0]].map(|count| self.curve(c, count, Arc::default()));
                let factors = match curves {
                    [Some(curve), Some(finer)] if self.sharing.series == Some(c) => {
                        vec![curve, finer]
                    }
                    [Some(curve), _] => vec![curve],
                    _ => vec![terms.linear[c].0[0].1.clone()],
                };
                for term in factors.into_iter().map(|factor| product(base, c, factor)) {
                    if !products.contains(&term) {
                        products.push(term);
                    }
                }
            }
        }
        let cost = 1.0 + (products.len() as f64).ln();
        singles.extend(products.into_iter().map(|term| Candidate { term, cost }));
        singles
    }

    /// About the log evidence that a term would add if its features were orthogonal, and the log height that gives it.
    fn score(
        &self,
        term: &Term,
        noise: [f64; 2],
        rows: &[usize],
        innovations: &[f64],
    ) -> (f64, f64) {
        let (size, mut table, mut spectrum) = (term.size(), Vec::new(), Vec::new());
        rows.iter()
            .for_each(|&i| term.extend(self.point(i), &mut table));
        self.whiten(noise, rows, &mut table);
        let (mut scores, mut information) = (vec![0.0; size], vec![0.0; size]);
        for (row, innovation) in table.chunks_exact(size).zip(innovations) {
            for ((value, score), information) in row.iter().zip(&mut scores).zip(&mut information) {
                *score += value * innovation;
                *information += value * value;
            }
        }
        term.spectrum(term.first_length(), 2.0, &mut spectrum);
        let gain = |height: f64| -> f64 {
            let own = |j: usize| {
                let variance = (height + spectrum[j]).exp();
                let ratio = variance * information[j];
                scores[j].powi(2) * variance / (1.0 + ratio) - ratio.ln_1p()
            };
            (0..size).map(own).sum::<f64>() / 2.0
        };
        let heights = (-10..=6)
            .map(f64::from)
            .map(|height| (gain(height), height));
        heights
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default()
    }
}

fn is_same_curve(a: &Term, b: &Term) -> bool {
    match (&a.0[..], &b.0[..]) {
        (
            [(c, Factor::Cosines { quantiles, .. })],
            [
                (
                    d,
                    Factor::Cosines {
                        quantiles: other, ..
                    },
                ),
            ],
        ) => (c, quantiles) == (d, other),
        _ => false,
    }
}

/// A term times a factor in another coordinate. Its curves are coarse if it has several, or too many features.
fn product(base: &Term, coordinate: usize, factor: Factor) -> Term {
    let mut term = base.clone();
    term.0.push((coordinate, factor));
    term.0.sort_by_key(|pair| pair.0);
    let curves = term
        .0
        .iter()
        .filter(|pair| matches!(pair.1, Factor::Cosines { .. }));
    if curves.count() > 1 || term.size() > MOST_FEATURES.0 {
        for (_, factor) in &mut term.0 {
            if let Factor::Cosines { count, .. } = factor {
                *count = COARSE.min(*count);
            }
        }
    }
    term
}

/// The value after which a step would raise the likelihood most steeply, from sorted values with their slopes.
fn likeliest_jump(column: &[(f64, f64)]) -> f64 {
    let (mut sum, mut last, mut best) = (0.0_f64, 0.0, (0.0, 0.0));
    for &(x, slope) in column {
        if x > last && sum.abs() > best.0 {
            best = (sum.abs(), last);
        }
        (sum, last) = (sum + slope, x);
    }
    best.1
}

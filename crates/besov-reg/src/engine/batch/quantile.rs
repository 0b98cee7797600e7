//! Steps 3 to 6 for a quantile: a centre, a multiple of the noise's scale, and Newton steps on the pinball loss.

use besov_learners::{Curve, Sample};
use besov_quantile::Quantile;

use super::encode::Encoded;
use super::pilot::Pilot;
use super::refit::{Fit, learn};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::objective::{Objective, Working, weights};

/// The least-squares problems of a quantile of some rows.
pub(super) struct Steps<'a> {
    pub(super) pool: &'a Pool,
    pub(super) encoded: &'a Encoded,
    pub(super) objective: &'a Objective,
}

impl Steps<'_> {
    /// The pool learns the centre and each step under the constraints. The pilot learns the scale.
    pub(super) fn quantile(&self, level: f64) -> Result<Quantile<Fit>, Error> {
        let Encoded {
            rows,
            split,
            encoding,
            ..
        } = self.encoded;
        let part = |fit: Fit| besov_quantile::Fit {
            values: fit.values(split),
            model: fit,
        };
        // Each step starts from values that meet the constraints. The curves stay free until they are summed.
        let constrained = |working| {
            let fit = learn(self.pool, working)?;
            let free = (fit.curve.clone(), fit.forecast.clone());
            let mut part = part(fit.constrained(&self.objective.directions, split)?);
            (part.model.curve, part.model.forecast) = free;
            Ok::<_, Error>(part)
        };
        let centre = constrained(self.objective.working(rows, split)?)?;
        let (pilot, link) = (
            Pilot::new(rows.clone(), split, encoding),
            self.objective.loss.link(),
        );
        let scale = |sizes: Sample| {
            pilot
                .learn(&Objective::SQUARE, &self.precise(sizes))
                .map(part)
        };
        let on_link = rows.clone().map_targets(|_, y| link.apply(y));
        Quantile::new(on_link, level, centre, split.held.clone(), scale)?
            .refined(|step| constrained(self.working(step)?))
    }

    /// The problem whose solution is a Newton step to these targets. They are bounded, and need no clipping.
    pub(super) fn working(&self, step: Sample) -> Result<Working, Error> {
        Objective::SQUARE.working(&self.precise(step), &self.encoded.split)
    }

    /// A sample of the rows without the part of their weights that is no precision.
    fn precise(&self, sample: Sample) -> Sample {
        let (rows, precise) = (
            &self.encoded.rows,
            weights::raised(&self.encoded.rows, self.objective.precision),
        );
        sample.map_weights(|i, weight| weight * precise.weights()[i] / rows.weights()[i])
    }

    /// The quantile as one fit, with the asked share of the held-out rows below it.
    pub(super) fn fit(&self, level: f64) -> Result<Fit, Error> {
        let mut fit = summed(self.quantile(level)?).ok_or(Error::NoRows)?;
        let (Encoded { rows, split, .. }, directions) = (self.encoded, &self.objective.directions);
        if !directions.is_empty() {
            fit = fit.constrained(directions, split)?;
            let link = self.objective.loss.link();
            let residuals = split
                .validation(rows)?
                .map_targets(|i, y| link.apply(y) - fit.forecast[i]);
            fit.shift(besov_quantile::of_targets(&residuals, level));
        }
        Ok(fit)
    }
}

/// The weighted sum of the parts, in the centre's units. An expert's weight is its share of the parts' sizes.
fn summed(quantile: Quantile<Fit>) -> Option<Fit> {
    let mut parts = quantile.into_parts();
    let (weight, mut sum) = parts.next()?;
    let unit = sum.working.scaling.scale;
    if unit == 0.0 {
        return Some(sum);
    }
    sum.curve = Curve::blend([(weight, sum.curve)]);
    sum.working.scaling.centre *= weight;
    sum.forecast.iter_mut().for_each(|value| *value *= weight);
    sum.weights
        .iter_mut()
        .for_each(|pair| pair.1 *= weight.abs());
    // The second part is the pilot's scale, whose learners are no members of the pool.
    for (index, (weight, part)) in parts.enumerate().filter(|part| part.1.0 != 0.0) {
        sum.add(weight, &part);
        let size = part.working.scaling.scale / unit;
        for (member, share) in part.weights.into_iter().filter(|_| index > 0) {
            // Outliers swell the centre's noise, and not that of a step.
            sum.noise_variance = sum.noise_variance.min(part.noise_variance * size * size);
            let share = share * weight.abs() * size.max(f64::EPSILON);
            match sum.weights.iter_mut().find(|known| known.0 == member) {
                Some(known) => known.1 += share,
                None => sum.weights.push((member, share)),
            }
        }
    }
    sum.weights.retain(|pair| pair.1 > 0.0);
    let total: f64 = sum.weights.iter().map(|pair| pair.1).sum();
    sum.weights.iter_mut().for_each(|pair| pair.1 /= total);
    sum.weights.sort_by(|a, b| b.1.total_cmp(&a.1));
    sum.margin = None;
    Some(sum)
}

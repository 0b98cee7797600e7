//! Do these samples have a sub-exponential tail, and which?

use super::{Outcome, Verdict, risk};
use crate::error::{Error, at_least, finite};
use crate::inequality::{binomial_tail, least_probability};
use crate::interval::Interval;
use crate::tail::SubExponential;

/// The relative allowance that keeps rounding from rejecting a fitted tail.
const ROUNDING: f64 = 1e-9;

/// Checks that independent, centred `noise` has the `claimed` tail.
///
/// Order statistics from the smallest to the largest each get an exact binomial test. The statistic
/// is the share of samples at or beyond the level that speaks most against the claim. No sample can
/// confirm a tail, so the outcome is rejected or consistent.
pub fn tail(noise: &[f64], claimed: SubExponential, confidence: f64) -> Result<Verdict, Error> {
    let levels = levels(noise)?;
    let risk = risk(confidence)? / levels.len() as f64;
    let samples = noise.len() as u64;
    let mut worst = (f64::INFINITY, 0, 0.0);
    for (reached, level) in levels {
        let allowed = claimed.tail(level)?;
        let chance = binomial_tail(reached, samples, allowed);
        if chance < worst.0 {
            worst = (chance, reached, allowed);
        }
    }
    let (chance, reached, allowed) = worst;
    Ok(Verdict {
        outcome: if chance < risk {
            Outcome::Rejected
        } else {
            Outcome::Consistent
        },
        statistic: reached as f64 / samples as f64,
        interval: Interval::between(least_probability(reached, samples, risk), 1.0),
        claimed: allowed,
        confidence,
        samples,
    })
}

/// The lightest tail, by its [variance bound](SubExponential::variance_bound), that [`tail`] does
/// not reject for this `noise`.
///
/// It errs on the light side, and every finite sample has one. A `mu` that keeps growing with the
/// number of samples is the mark of a tail that is not sub-exponential.
pub fn fit_tail(noise: &[f64], confidence: f64) -> Result<SubExponential, Error> {
    let levels = levels(noise)?;
    let risk = risk(confidence)? / levels.len() as f64;
    // A sample at each level is made plausible either by a large enough nu or by a large enough mu.
    let mut needs: Vec<(f64, f64)> = levels
        .into_iter()
        .map(|(reached, level)| {
            let exponent = -2.0 * least_probability(reached, noise.len() as u64, risk).ln();
            let clear = level * (1.0 + ROUNDING);
            (clear / exponent.sqrt(), clear / exponent)
        })
        .collect();
    needs.sort_by(|one, other| other.0.total_cmp(&one.0));
    needs.push((0.0, 0.0));
    let mut best = SubExponential::new(needs[0].0.max(f64::MIN_POSITIVE), 0.0)?;
    let mut least_mu = 0.0;
    for (nu, mu) in needs {
        if let Ok(tail) = SubExponential::new(nu, least_mu)
            && tail.variance_bound() < best.variance_bound()
        {
            best = tail;
        }
        least_mu = mu.max(least_mu);
    }
    Ok(best)
}

/// Pairs of a rank, counted from the largest, and the size that has it. The ranks are dense at both
/// ends and depend on the number of samples alone.
fn levels(noise: &[f64]) -> Result<Vec<(u64, f64)>, Error> {
    at_least(1, "samples", noise.len())?;
    let mut sizes = noise
        .iter()
        .map(|&value| finite("a sample", value).map(f64::abs))
        .collect::<Result<Vec<_>, _>>()?;
    sizes.sort_by(|one, other| other.total_cmp(one));
    let count = sizes.len();
    let mut ranks: Vec<usize> = std::iter::successors(Some(1), |rank| Some(rank + 1 + rank / 2))
        .take_while(|&rank| rank <= count.div_ceil(2))
        .flat_map(|rank| [rank, count + 1 - rank])
        .collect();
    ranks.sort_unstable();
    ranks.dedup();
    Ok(ranks
        .into_iter()
        .map(|rank| (rank as u64, sizes[rank - 1]))
        .collect())
}

//! Clipping beside Huber's estimator, written plainly.

use besov_learners::{Curve, Sample};
use besov_noise::clipping::Treatment;

const ROWS: usize = 2001;

/// The quantiles of Student's law with two degrees of freedom, in a scrambled order.
fn noise(i: usize) -> f64 {
    let share = ((i * 761 % ROWS) as f64 + 0.5) / ROWS as f64;
    (2.0 * share - 1.0) / (2.0 * share * (1.0 - share)).sqrt()
}

/// The treatment of noise around `level`, about a first fit of 0, and the rows after it.
fn treated(level: f64, weight: fn(usize) -> f64) -> (f64, Sample) {
    let x = (0..ROWS).map(|i| i as f64 / ROWS as f64).collect();
    let y = (0..ROWS)
        .map(|i| level + noise(i) / weight(i).sqrt())
        .collect();
    let sample = Sample::weighted(1, x, y, (0..ROWS).map(weight).collect()).unwrap();
    let (treatment, treated) = Treatment::choose(&sample, &|_| Curve::constant(0.0)).unwrap();
    (treatment.margin().unwrap(), treated)
}

#[test]
fn the_mean_of_clipped_rows_is_hubers_estimate() {
    let (margin, rows) = treated(0.2, |_| 1.0);
    let mut huber = 0.0;
    for _ in 0..100 {
        let pulls = (0..ROWS).map(|i| (0.2 + noise(i) - huber).clamp(-margin, margin));
        huber += pulls.sum::<f64>() / ROWS as f64;
    }
    assert!(
        (rows.mean() - huber).abs() < 0.01,
        "{} and {huber}",
        rows.mean()
    );
}

#[test]
fn a_precise_row_is_clipped_as_much_nearer_as_its_noise_is_less() {
    let weight = |i: usize| [1.96, 0.04][i % 2];
    let (even, uneven) = (treated(0.0, |_| 1.0).1, treated(0.0, weight).1);
    for i in 0..ROWS {
        let (expected, found) = (even.targets()[i], uneven.targets()[i] * weight(i).sqrt());
        assert!(
            (found - expected).abs() < 0.05,
            "row {i}: {found}, not {expected}"
        );
    }
}

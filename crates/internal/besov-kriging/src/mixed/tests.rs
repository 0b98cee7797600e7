//! The mixed model beside the closed form of a balanced design.

use super::*;

/// Uniform from -1 to 1.
fn scatter(i: usize) -> f64 {
    ((i as u64 + 7).pow(3) % 1009) as f64 / 504.0 - 1.0
}

#[test]
fn an_interaction_between_groups_is_the_means_of_its_cells() {
    let (groups, each) = (48, 5);
    let cell = |i: usize| i / each % 4;
    let rows = 0..groups * each;
    let x = Vec::from_iter(
        rows.clone()
            .flat_map(|i| [(cell(i) / 2) as f64, (cell(i) % 2) as f64]),
    );
    let target =
        |i: usize| 4.0 * f64::from(cell(i) == 3) + scatter(500 + i / each) + 0.2 * scatter(i);
    let y = Vec::from_iter(rows.clone().map(target));
    let places = Vec::from_iter(rows.clone().map(|i| APART * (i / each) as f64));
    let observed = Observations {
        dimension: 2,
        x: &x,
        y: &y,
        weights: &vec![1.0; y.len()],
        noise_variance: 0.3,
    };
    let sharing = Sharing {
        places: &places,
        series: None,
    };
    let found = parts(&observed, &[0, 0], sharing).unwrap();
    for i in rows.clone() {
        let own = rows.clone().filter(|&j| cell(j) == cell(i));
        let mean = own.map(|j| y[j]).sum::<f64>() / (y.len() / 4) as f64;
        assert!(
            (found.mean()[i] - mean).abs() < 0.05,
            "{} and {mean}",
            found.mean()[i]
        );
    }
}

//! Algorithm 2 against a plain version, the sup-norm lemma and the paper's counts.

use besov_reg::Error;
use besov_reg::paper::{Bounds, Grids, StartValues, WaveletRegression};
use experts::{Aggregator, Boa, MlProd};
use ocl::{FreeGrad, Interval, Learner, ParameterFree, StartAt};
use wavelets::{Basis, Filter, Kind, Periodized};

use crate::{Outcome, excess_risk, table};

const MEMORY: u64 = 256 << 20;

fn basis(inputs: usize) -> Periodized {
    Periodized::new(&Filter::daubechies(2).unwrap(), inputs).unwrap()
}

fn bounds() -> Bounds {
    Bounds::new(1.0, 0.5, 0.1).unwrap()
}

/// An expert that stores every coefficient, and updates each in every round.
struct Dense {
    levels: Vec<(Kind, u32)>,
    threshold: f64,
    learners: Vec<Interval<StartAt<FreeGrad>>>,
}

impl Dense {
    /// `start` is a share of the scaling coefficients' diameter.
    fn new(basis: &Periodized, start_level: u32, depth: u32, start: f64, threshold: f64) -> Self {
        let wavelets = (start_level..=depth).map(|level| (Kind::Wavelet, level));
        let levels: Vec<_> = wavelets.chain([(Kind::Scaling, start_level)]).collect();
        let mut learners = Vec::new();
        for &(kind, level) in &levels {
            let height = 2f64.powf(f64::from(level) * basis.dimension() as f64 / 2.0);
            let count = basis.count(kind, level).unwrap();
            let (diameter, start) = match kind {
                Kind::Wavelet => (1.0 / height, 0.0),
                Kind::Scaling => (bounds().scaling_diameter(basis, level).unwrap(), start),
            };
            let hint = threshold * height * basis.constants(kind).sup_norm;
            let learner = StartAt::new(
                FreeGrad::new(1.0 / height / count as f64, hint).unwrap(),
                start * diameter,
            );
            learners.extend(vec![
                Interval::new(learner.unwrap(), -diameter, diameter)
                    .unwrap();
                count as usize
            ]);
        }
        Self {
            levels,
            threshold,
            learners,
        }
    }

    fn features(&self, basis: &Periodized, x: &[f64]) -> Vec<f64> {
        let level = |&(kind, level): &(Kind, u32)| {
            let mut values = vec![0.0; basis.count(kind, level).unwrap() as usize];
            basis
                .visit(kind, level, x, |index, value| {
                    values[index as usize] = value
                })
                .unwrap();
            values
        };
        self.levels.iter().flat_map(level).collect()
    }

    fn predict(&self, basis: &Periodized, x: &[f64]) -> f64 {
        self.features(basis, x)
            .iter()
            .zip(&self.learners)
            .map(|(value, learner)| value * learner.predict())
            .sum()
    }

    fn learn(&mut self, basis: &Periodized, x: &[f64], y: f64) {
        let slope = (2.0 * (self.predict(basis, x) - y)).clamp(-self.threshold, self.threshold);
        for (value, learner) in self.features(basis, x).iter().zip(&mut self.learners) {
            learner.update(slope * value).unwrap();
        }
    }
}

#[test]
fn sparse_rounds_and_the_lazy_average_equal_the_plain_ones() -> Outcome {
    for (inputs, depth) in [(1, 4), (2, 2), (3, 1)] {
        let basis = basis(inputs);
        let grids = Grids::printed()
            .start_levels([0, 1])
            .margins([3.0])
            .extra_thresholds([0.7])
            .max_depth(depth);
        // Tuned for 4 rows, the grid of start values has 5 points.
        let mut model = WaveletRegression::new(basis.clone(), bounds(), &grids, 4, MEMORY)?;
        assert_eq!(model.depth(), depth);
        let mut pool = Vec::new();
        for level in [0, 1] {
            for start in [-1.0, -0.5, 0.0, 0.5, 1.0] {
                for threshold in [bounds().gradient_bound(&basis, depth)? + 3.0, 0.7] {
                    pool.push(Dense::new(&basis, level, depth, start, threshold));
                }
            }
        }
        let (mut boa, probe, mut total) = (Boa::new(pool.len())?, vec![0.37; inputs], 0.0);
        let (x, y) = table(inputs, 40, 1);
        for ((x, &y), round) in x.chunks(inputs).zip(&y).zip(1..) {
            let blend = |x| {
                pool.iter()
                    .zip(boa.weights())
                    .map(|(expert, weight)| weight * expert.predict(&basis, x))
                    .sum::<f64>()
            };
            let prediction = blend(x);
            total += blend(&probe);
            assert!((model.learn_one(x, y)? - prediction).abs() < 1e-8);
            assert!((model.predict_one(&probe)? - total / f64::from(round)).abs() < 1e-8);
            let losses: Vec<f64> = pool
                .iter()
                .map(|expert| 2.0 * (prediction - y) * expert.predict(&basis, x))
                .collect();
            boa.update(&losses)?;
            pool.iter_mut()
                .for_each(|expert| expert.learn(&basis, x, y));
        }
    }
    Ok(())
}

#[test]
fn predictors_stay_within_the_corrected_sup_norm_lemma() -> Outcome {
    for (inputs, depth) in [(1, 3), (2, 2), (3, 1)] {
        let basis = Periodized::new(
            &Filter::daubechies(if inputs == 1 { 1 } else { 2 })?,
            inputs,
        )?;
        let grids = Grids::thinned()
            .start_levels([0])
            .margins([0.0])
            .extra_thresholds([])
            .max_depth(depth);
        let mut model = WaveletRegression::new(basis.clone(), bounds(), &grids, 1 << 20, MEMORY)?;
        let (lemma, point) = (
            bounds().predictor_sup_norm(&basis, depth)?,
            vec![0.3; inputs],
        );
        // An enormous target drives every active coefficient to its limit.
        for probe in table(inputs, 1000, 2).0.chunks(inputs) {
            model.learn_one(&point, 1e9)?;
            for x in [probe, &point] {
                assert!(model.predict_latest(x)?.abs() <= model.sup_norm());
            }
            assert!(model.sup_norm() <= lemma * (1.0 + 1e-12));
        }
        if inputs == 1 {
            // Haar attains the corrected bound, and so breaks the printed one, (J + 1) B M.
            assert!(
                model.predict_latest(&point)? > (0.99 * lemma).max(1.01 * f64::from(depth + 1))
            );
        }
    }
    Ok(())
}

#[test]
fn the_printed_grids_run_in_full() -> Outcome {
    let rows = 64;
    let mut model = WaveletRegression::new(basis(1), bounds(), &Grids::printed(), rows, MEMORY)?;
    // Start levels 0 to 3, 17 start values and 10 margins. J = ceil(0.8 log2(6400)).
    assert_eq!((model.weights().len(), model.depth()), (4 * 17 * 10, 11));
    let (x, y) = table(1, rows as usize, 3);
    for (x, &y) in x.chunks(1).zip(&y) {
        model.learn_one(x, y + 3.0)?;
    }
    assert!((model.weights().iter().map(|expert| expert.1).sum::<f64>() - 1.0).abs() < 1e-12);
    // It starts from zero, at a squared distance above 9.
    assert!(excess_risk(1, |x| model.predict_one(x).unwrap() - 3.0) < 2.0);
    Ok(())
}

#[test]
fn separate_start_values_run_when_tiny_and_are_refused_when_vast() -> Outcome {
    let grids = Grids::printed().start_values(StartValues::Separate);
    let haar = Periodized::new(&Filter::haar(), 1)?;
    let mut model = WaveletRegression::new(haar, bounds(), &grids, 9, MEMORY)?;
    assert_eq!(model.weights().len(), (7 + 7 * 7) * 5);
    for x in [0.1, 0.9].repeat(10) {
        model.learn_one(&[x], if x < 0.5 { 3.0 } else { -3.0 })?;
    }
    assert!(model.predict_latest(&[0.1])? > 1.5 && model.predict_latest(&[0.9])? < -1.5);

    let refusal =
        WaveletRegression::new(basis(1), bounds(), &grids.start_levels([5]), 10_000, MEMORY)
            .unwrap_err();
    let Error::PoolTooLarge { experts, .. } = refusal else {
        panic!("{refusal}")
    };
    assert!((experts / (102.0 * 201f64.powi(32)) - 1.0).abs() < 1e-9);
    assert!(refusal.to_string().contains("5.1e75 experts"), "{refusal}");
    assert!(
        WaveletRegression::new(basis(1), bounds(), &Grids::printed(), u64::MAX, u64::MAX).is_err()
    );
    Ok(())
}

#[test]
fn a_row_stores_only_its_active_coefficients() -> Outcome {
    let grids = Grids::printed()
        .start_levels([0])
        .start_values(StartValues::Zero)
        .margins([1.0]);
    let mut model = WaveletRegression::new(
        basis(1),
        Bounds::new(1.0, 0.1, 0.1)?,
        &grids,
        10_000,
        1 << 30,
    )?;
    // The formula asks for 80 levels, more than a float resolves.
    assert_eq!(model.depth(), 52);
    model.learn_one(&[0.123_456_789], 1.0)?;
    assert!((100..=3 * 54).contains(&model.stored_coefficients()));
    Ok(())
}

#[test]
fn other_parts_plug_in_and_bad_rows_change_nothing() -> Outcome {
    let basis = wavelets::Interval::new(&Filter::daubechies(2)?, 1)?;
    let mut model = WaveletRegression::<_, FreeGrad, _>::with_parts(
        basis,
        bounds(),
        &Grids::thinned(),
        3000,
        MEMORY,
        MlProd::new,
    )?;
    let (x, y) = table(1, 3000, 4);
    for (x, &y) in x.chunks(1).zip(&y) {
        model.learn_one(x, y)?;
    }
    let risk = excess_risk(1, |x| model.predict_one(x).unwrap());
    assert!(risk < 0.03, "{risk}");
    assert!(model.certificate((-1.5, 1.5), 0.9)?.risk_bound() > risk + crate::NOISE_VARIANCE);
    let before = format!(
        "{:?}",
        (model.predict_one(&[0.5])?, model.weights(), model.rows())
    );
    for (x, y) in [
        (&[1.5][..], 0.0),
        (&[f64::NAN], 0.0),
        (&[0.5, 0.5], 0.0),
        (&[0.5], f64::INFINITY),
    ] {
        assert!(model.learn_one(x, y).is_err());
    }
    assert_eq!(
        format!(
            "{:?}",
            (model.predict_one(&[0.5])?, model.weights(), model.rows())
        ),
        before
    );
    Ok(())
}

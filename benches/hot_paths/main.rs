//! Criterion benchmarks of each library's hot path: `cargo bench -p besov-benches [NAME]`.

use std::hint::black_box;

use besov_reg::{Regressor, Settings};
use concentration::sequence::{Betting, ConfidenceSequence, EmpiricalBernstein};
use criterion::{BatchSize, Criterion, Throughput};
use experts::{Aggregator, Boa, MlPoly, Squint, plain};
use ocl::{
    Block, ClippedLearner, CoordinateWise, DenseFreeGrad, Entry, FreeGrad, Margin, ParameterFree,
    VectorLearner,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wavelets::{Basis, Boundary, Dwt, Filter, Periodized};

const WIDTH: usize = 1024;
const ROUNDS: usize = 64;

fn uniform(count: usize, seed: u64) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..count).map(|_| rng.random()).collect()
}

fn centred(count: usize) -> Vec<f64> {
    uniform(count, 0).iter().map(|value| value - 0.5).collect()
}

/// Times `work` on `elements` items. Every try starts from a copy of `state`.
fn bench<S: Clone>(
    criterion: &mut Criterion,
    (group, name): (&str, &str),
    elements: usize,
    state: S,
    work: impl Fn(&mut S),
) {
    criterion
        .benchmark_group(group)
        .sample_size(20)
        .throughput(Throughput::Elements(elements as u64))
        .bench_function(name, |bencher| {
            bencher.iter_batched_ref(|| state.clone(), &work, BatchSize::LargeInput)
        });
}

fn wavelets(criterion: &mut Criterion) {
    let filter = Filter::daubechies(4).unwrap();
    for (name, shape) in [
        ("round trip, 1-D", &[1 << 16][..]),
        ("round trip, 2-D", &[256, 256]),
    ] {
        let plan = Dwt::new(&filter, Boundary::Periodization, shape, 5).unwrap();
        let (signal, coefficients) = (
            centred(plan.signal_len()),
            vec![0.0; plan.coefficient_len()],
        );
        bench(
            criterion,
            ("wavelets", name),
            signal.len(),
            (plan, signal, coefficients),
            |(plan, signal, coefficients)| {
                plan.forward(signal, coefficients).unwrap();
                plan.inverse(coefficients, signal).unwrap();
            },
        );
    }
    for dimension in [1, 2] {
        let (basis, points) = (
            Periodized::new(&filter, dimension).unwrap(),
            uniform(WIDTH * dimension, 0),
        );
        let name = format!("ten levels at a point, {dimension}-D");
        bench(criterion, ("wavelets", &name), WIDTH, 0.0, |sum| {
            for point in points.chunks(dimension) {
                basis
                    .visit_series(0..10, point, |_, _, _, value| *sum += value)
                    .unwrap();
            }
        });
    }
}

fn aggregator(criterion: &mut Criterion, name: &str, start: impl Aggregator + Clone) {
    let losses = centred(ROUNDS * WIDTH);
    bench(
        criterion,
        ("experts", name),
        losses.len(),
        start,
        |aggregator| {
            losses
                .chunks(WIDTH)
                .for_each(|round| aggregator.update(round).unwrap());
        },
    );
}

fn experts(criterion: &mut Criterion) {
    aggregator(criterion, "BOA", Boa::new(WIDTH).unwrap());
    aggregator(criterion, "plain BOA", plain::Boa::new(WIDTH).unwrap());
    aggregator(criterion, "ML-Poly", MlPoly::new(WIDTH).unwrap());
    aggregator(criterion, "Squint", Squint::new(WIDTH).unwrap());
}

fn learner(criterion: &mut Criterion, name: &str, start: impl VectorLearner + Clone) {
    let gradients = centred(ROUNDS * WIDTH);
    bench(
        criterion,
        ("ocl", name),
        gradients.len(),
        (start, vec![0.0; WIDTH]),
        |(learner, point)| {
            for gradient in gradients.chunks(WIDTH) {
                learner.predict_into(black_box(point)).unwrap();
                learner.update(gradient).unwrap();
            }
        },
    );
}

fn ocl(criterion: &mut Criterion) {
    learner(
        criterion,
        "dense FreeGrad",
        DenseFreeGrad::new(1.0, 1.0, WIDTH).unwrap(),
    );
    let scalar = FreeGrad::new(1.0, 1.0).unwrap();
    learner(
        criterion,
        "plain FreeGrad",
        CoordinateWise::new(scalar, WIDTH).unwrap(),
    );

    // A row has one feature on each level of a dyadic tree, as in a wavelet series.
    let levels = 16;
    let blocks = (0..levels).map(|level| Block::new(1 << level, 1.0));
    let start: ClippedLearner =
        ClippedLearner::new(blocks, 2.0, Margin::fixed(1.0).unwrap()).unwrap();
    let points = uniform(4 * WIDTH, 0);
    let cell = |x: f64, level: usize| Entry::new(level, (x * f64::from(1 << level)) as u64, 1.0);
    let rows: Vec<Vec<Entry>> = points
        .iter()
        .map(|&x| (0..levels).map(|level| cell(x, level)).collect())
        .collect();
    bench(
        criterion,
        ("ocl", "Algorithm 1, sparse"),
        rows.len(),
        start,
        |learner| {
            for (features, target) in rows.iter().zip(&points) {
                let residual = learner.dot(features).unwrap() - target;
                learner.update_linear(2.0 * residual, features).unwrap();
            }
        },
    );
}

fn sequence(criterion: &mut Criterion, name: &str, start: impl ConfidenceSequence + Clone) {
    let values = uniform(WIDTH, 0);
    bench(
        criterion,
        ("concentration", name),
        WIDTH,
        start,
        |sequence| {
            for &value in &values {
                sequence.observe(value).unwrap();
                black_box(sequence.interval());
            }
        },
    );
}

fn concentration(criterion: &mut Criterion) {
    sequence(
        criterion,
        "empirical Bernstein",
        EmpiricalBernstein::new(0.0..=1.0, 0.05).unwrap(),
    );
    sequence(criterion, "betting", Betting::new(0.0..=1.0, 0.05).unwrap());
}

fn regressor(criterion: &mut Criterion) {
    let rows = 1 << 15;
    for dimension in [1, 2] {
        let x = uniform(rows * dimension, 1);
        let sawtooth = |point: &[f64]| (2.5 * point.iter().sum::<f64>()).fract();
        let y: Vec<f64> = x
            .chunks(dimension)
            .zip(centred(rows))
            .map(|(point, noise)| sawtooth(point) + noise)
            .collect();
        let fit = || Regressor::fit(dimension, Settings::new(), &x, &y).unwrap();
        bench(
            criterion,
            ("besov-reg", &format!("fit, {dimension}-D")),
            rows,
            (),
            |()| drop(black_box(fit())),
        );
        let model = fit();
        bench(
            criterion,
            ("besov-reg", &format!("predict, {dimension}-D")),
            rows,
            (),
            |()| {
                black_box(model.predict_many(&x).unwrap());
            },
        );
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for library in [wavelets, experts, ocl, concentration, regressor] {
        library(&mut criterion);
    }
    criterion.final_summary();
}

//! The decimated and undecimated transforms.

use wavelets::{Boundary, Dwt, Error, Filter, Undecimated};

use crate::{all_filters, assert_close, dot, filter, uniform};

const BOUNDARIES: [Boundary; 4] = [
    Boundary::Periodization,
    Boundary::Symmetric,
    Boundary::Reflect,
    Boundary::Zero,
];

fn most_levels(shape: &[usize]) -> u32 {
    shape
        .iter()
        .max()
        .unwrap()
        .next_power_of_two()
        .ilog2()
        .max(1)
}

/// One level straight from the definition.
fn plain_step(filter: &Filter, boundary: Boundary, signal: &[f64]) -> Vec<f64> {
    let (length, taps) = (signal.len(), filter.low_pass().len());
    let backwards = signal.iter().rev();
    let period: Vec<f64> = match boundary {
        Boundary::Periodization => signal
            .iter()
            .chain(backwards.take(length % 2))
            .copied()
            .collect(),
        Boundary::Symmetric => signal.iter().chain(backwards).copied().collect(),
        Boundary::Reflect => signal
            .iter()
            .chain(backwards.take(length - 1).skip(1))
            .copied()
            .collect(),
        _ => [signal, &vec![0.0; taps]].concat(),
    };
    let (count, lead) = match boundary {
        Boundary::Periodization => (length.div_ceil(2), taps / 2 - 1),
        _ => ((length + taps - 1) / 2, taps - 2),
    };
    let extended: Vec<f64> = (0..2 * count + taps)
        .map(|at| period[(at + taps * period.len() - lead) % period.len()])
        .collect();
    let band = |taps: &[f64]| {
        (0..count)
            .map(|k| dot(taps, &extended[2 * k..]))
            .collect::<Vec<_>>()
    };
    [band(filter.low_pass()), band(filter.high_pass())].concat()
}

#[test]
fn the_vector_code_equals_the_definition() {
    for filter in ["haar", "db2", "db3", "db4", "db5", "db20"].map(filter) {
        for length in (1..50).chain(1015..1030).chain([2047, 2048, 2049]) {
            let signal = uniform(length, 1);
            let single: Vec<f32> = signal.iter().map(|&value| value as f32).collect();
            for boundary in BOUNDARIES {
                let (expected, case) = (
                    plain_step(&filter, boundary, &signal),
                    (filter.name(), boundary, length),
                );
                let double = Dwt::new(&filter, boundary, &[length], 1)
                    .unwrap()
                    .decompose(&signal)
                    .unwrap();
                assert_close(&double, &expected, 8.0 * f64::EPSILON, case);
                let single = Dwt::new(&filter, boundary, &[length], 1)
                    .unwrap()
                    .decompose(&single)
                    .unwrap();
                assert_close(&single, &expected, 8.0 * f64::from(f32::EPSILON), case);
            }
        }
    }
}

fn assert_round_trip(filter: &Filter, shape: &[usize], levels: u32) {
    let signal = uniform(shape.iter().product(), 2);
    let single: Vec<f32> = signal.iter().map(|&value| value as f32).collect();
    for boundary in BOUNDARIES {
        let case = (filter.name(), boundary, shape, levels);
        let mut plan = Dwt::new(filter, boundary, shape, levels).unwrap();
        // What the outputs held before must not matter.
        let (mut coefficients, mut restored) = (
            vec![f64::NAN; plan.coefficient_len()],
            vec![f64::NAN; signal.len()],
        );
        plan.forward(&signal, &mut coefficients).unwrap();
        plan.inverse(&coefficients, &mut restored).unwrap();
        assert_close(&restored, &signal, 1e-14, case);
        assert_eq!(plan.decompose(&signal).unwrap(), coefficients);

        let mut plan = Dwt::new(filter, boundary, shape, levels).unwrap();
        let coefficients = plan.decompose(&single).unwrap();
        assert_close(
            &plan.reconstruct(&coefficients).unwrap(),
            &signal,
            5e-6,
            case,
        );
    }
    let mut plan = Undecimated::new(filter, shape, levels).unwrap();
    let coefficients = plan.decompose(&signal).unwrap();
    assert_close(
        &plan.reconstruct(&coefficients).unwrap(),
        &signal,
        1e-14,
        (filter.name(), shape, levels),
    );
}

#[test]
fn every_length_round_trips() {
    for filter in all_filters() {
        for length in (1..=40).chain([1023, 1024, 1025, 2050]) {
            assert_round_trip(&filter, &[length], most_levels(&[length]));
        }
    }
}

#[test]
fn every_shape_round_trips_at_every_depth() {
    let shapes: [&[usize]; 8] = [
        &[9],
        &[1, 1],
        &[1, 9],
        &[9, 1],
        &[17, 32],
        &[3, 1100],
        &[5, 8, 3],
        &[2, 3, 1, 4],
    ];
    for filter in ["haar", "db2", "db4", "sym5"].map(filter) {
        for shape in shapes {
            (0..=most_levels(shape)).for_each(|levels| assert_round_trip(&filter, shape, levels));
        }
    }
}

#[test]
fn bands_tile_the_coefficients_and_name_their_axes() {
    let mut plan = Dwt::new(&Filter::haar(), Boundary::Periodization, &[4, 6], 2).unwrap();
    let stripes: Vec<f64> = (0..24).map(|index| f64::from(index % 2)).collect();
    let coefficients = plan.decompose(&stripes).unwrap();
    let bands: Vec<_> = plan
        .bands()
        .map(|band| (band.level, band.orientation, band.shape, band.range))
        .collect();
    assert_eq!(bands.len(), 7);
    assert_eq!(bands[0], (2, 0, vec![1, 2], 0..2));
    assert_eq!(bands[4], (1, 1, vec![2, 3], 8..14));
    assert_eq!(bands[6].3.end, coefficients.len());
    assert_close(
        &coefficients[8..14],
        &[-1.0; 6],
        1e-15,
        "along the last axis",
    );
    assert_close(
        &coefficients[14..],
        &[0.0; 12],
        1e-15,
        "along the first axis",
    );
}

#[test]
fn the_undecimated_transform_commutes_with_shifts() {
    let mut signal = uniform(37, 3);
    let mut plan = Undecimated::new(&filter("db3"), &[37], 4).unwrap();
    let mut expected = plan.decompose(&signal).unwrap();
    expected.chunks_mut(37).for_each(|band| band.rotate_left(5));
    signal.rotate_left(5);
    assert_close(
        &plan.decompose(&signal).unwrap(),
        &expected,
        1e-14,
        "shifted",
    );
}

#[test]
fn bad_input_is_refused_and_leaves_the_output_alone() {
    let db2 = filter("db2");
    let plan =
        |shape: &[usize], levels| Dwt::<f64>::new(&db2, Boundary::Periodization, shape, levels);
    assert_eq!(plan(&[], 1).unwrap_err(), Error::Empty);
    assert_eq!(plan(&[4, 0], 1).unwrap_err(), Error::Empty);
    assert_eq!(
        plan(&[8], 4).unwrap_err(),
        Error::Level {
            level: 4,
            min: 0,
            max: 3
        }
    );
    for shape in [&[usize::MAX, 2][..], &[1 << 24, 1 << 24]] {
        assert!(matches!(plan(shape, 2), Err(Error::TooLarge { .. })));
        assert!(matches!(
            Undecimated::<f32>::new(&db2, shape, 2),
            Err(Error::TooLarge { .. })
        ));
    }

    for axes in [&[][..], &[2], &[1, 0], &[1, 1]] {
        assert!(Dwt::<f64>::along(&db2, Boundary::Zero, &[4, 4], axes, 1).is_err());
        assert!(Undecimated::<f64>::along(&db2, &[4, 4], axes, 1).is_err());
    }
    let too_deep = Dwt::<f64>::along(&db2, Boundary::Zero, &[64, 4], &[1], 3);
    assert!(matches!(too_deep, Err(Error::Level { max: 2, .. })));

    let (mut plan, mut output) = (plan(&[4], 1).unwrap(), [7.0; 4]);
    assert!(matches!(
        plan.forward(&[1.0; 5], &mut output),
        Err(Error::Length {
            expected: 4,
            found: 5,
            ..
        })
    ));
    assert!(matches!(
        plan.inverse(&[1.0; 4], &mut output[1..]),
        Err(Error::Length { found: 3, .. })
    ));
    assert!(matches!(
        plan.forward(&[1.0, 2.0, f64::INFINITY, 0.0], &mut output),
        Err(Error::NotFinite { index: 2, .. })
    ));
    assert!(matches!(
        plan.inverse(&[f64::NAN; 4], &mut output),
        Err(Error::NotFinite { index: 0, .. })
    ));
    assert_eq!(output, [7.0; 4]);
    assert_eq!(plan.forward(&[1e300; 4], &mut output), Ok(()));
    assert_eq!(
        plan.forward(&[f64::MAX; 4], &mut output),
        Err(Error::Overflow)
    );
}

#[test]
fn plans_and_bases_do_not_allocate() {
    use wavelets::{Basis, Interval};
    let (db4, signal, mut restored) = (filter("db4"), uniform(600, 4), vec![0.0; 600]);
    let mut decimated = Dwt::new(&db4, Boundary::Reflect, &[20, 30], 3).unwrap();
    let mut undecimated = Undecimated::new(&db4, &[20, 30], 3).unwrap();
    let (mut few, mut many) = (
        vec![0.0; decimated.coefficient_len()],
        vec![0.0; undecimated.coefficient_len()],
    );
    let basis = Interval::new(&db4, 2).unwrap();
    let allocations = allocation_counter::measure(|| {
        decimated.forward(&signal, &mut few).unwrap();
        decimated.inverse(&few, &mut restored).unwrap();
        undecimated.forward(&signal, &mut many).unwrap();
        undecimated.inverse(&many, &mut restored).unwrap();
        basis
            .visit_series(3..9, &[0.01, 0.6], |_, _, _, value| restored[0] += value)
            .unwrap();
    });
    assert_eq!(allocations.count_total, 0);
}

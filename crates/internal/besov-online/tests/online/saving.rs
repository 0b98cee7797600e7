use besov_online::{Error, Learner, Settings};

use crate::{Draws, wave};

/// A row with a category first, an input that is sometimes missing, a weight and a sudden change.
fn row(inputs: usize, round: u32, draws: &mut Draws) -> (Vec<f64>, f64, f64) {
    let mut x = draws.point(inputs);
    let y =
        wave(&x[1..]) * (x[0] - 0.5) * if round < 1500 { 4.0 } else { -4.0 } + 0.1 * draws.normal();
    x[0] = (3.0 * x[0]).floor();
    x[inputs - 1] = if draws.uniform() < 0.1 {
        f64::NAN
    } else {
        x[inputs - 1]
    };
    (x, y, 0.5 + draws.uniform())
}

fn settings(inputs: usize) -> Settings {
    Settings::new(inputs)
        .categories([0])
        .seed(5)
        .memory_cap(1 << 20)
}

#[test]
fn resuming_is_bit_exact() {
    for inputs in [2, 3, 6] {
        let (mut straight, mut draws) = (Learner::new(settings(inputs)).unwrap(), Draws::new(6));
        let mut resumed = straight.clone();
        for round in 0..3000 {
            if round < 20 || round % 397 == 0 {
                resumed = Learner::load(&resumed.save()).unwrap();
            }
            let (x, y, weight) = row(inputs, round, &mut draws);
            assert_eq!(straight.interval(&x, 0.9), resumed.interval(&x, 0.9));
            assert_eq!(
                straight.learn_weighted(&x, y, weight),
                resumed.learn_weighted(&x, y, weight)
            );
        }
        assert!(straight.save() == resumed.save() && straight.summary() == resumed.summary());
    }
}

#[test]
fn a_damaged_file_is_refused_or_harmless() {
    for inputs in [2, 4] {
        let (mut learner, mut draws) = (Learner::new(settings(inputs)).unwrap(), Draws::new(7));
        for round in 0..20 {
            let (x, y, weight) = row(inputs, round, &mut draws);
            learner.learn_weighted(&x, y, weight).unwrap();
        }
        let saved = learner.save();
        assert!(matches!(
            Learner::load(&saved[..saved.len() - 1]),
            Err(Error::Damaged(_))
        ));
        assert!(matches!(
            Learner::load(&[&saved[..], &[0]].concat()),
            Err(Error::Damaged(_))
        ));
        assert!(matches!(Learner::load(&[3, 0]), Err(Error::Version(3))));
        // Most bytes are cells' sums, so the ends, which hold all else, are tried more often.
        for trial in 0..1200 {
            let (mut bytes, place) = (
                saved.clone(),
                draws.uniform().powi(1 + trial % 3) * saved.len() as f64,
            );
            let at = if trial % 2 == 0 {
                place as usize
            } else {
                saved.len() - 1 - place as usize
            };
            bytes[at] = [0, 0x7f, 0xff, bytes[at] ^ 0x40, bytes[at] ^ 1][trial as usize % 5];
            let Ok(mut loaded) = Learner::load(&bytes) else {
                continue;
            };
            for round in 0..6 {
                let (x, y, weight) = row(inputs, round, &mut draws);
                if let Ok(prediction) = loaded.learn_weighted(&x, y, weight) {
                    let (low, high) = loaded.interval(&x, 0.9).unwrap();
                    assert!(prediction.unwrap().is_finite() && low <= high, "byte {at}");
                }
            }
        }
    }
}

/// These files were written by the first release of the format, and must never be written again.
#[test]
fn version_1_opens_and_goes_on() {
    let files: [(&[u8], [f64; 2]); 2] = [
        (
            include_bytes!("fixtures/version-1-3-inputs.bin"),
            [-0.150_177_835_320, 0.907_235_056_544],
        ),
        (
            include_bytes!("fixtures/version-1-4-inputs.bin"),
            [0.014_400_387_055, 1.888_539_840_002],
        ),
    ];
    for (bytes, [prediction, upper]) in files {
        let mut learner = Learner::load(bytes).unwrap();
        let x = &[1.0, 0.4, 0.7, f64::NAN][..learner.settings().inputs()];
        assert!((learner.interval(x, 0.9).unwrap().1 - upper).abs() < 1e-9);
        assert!((learner.learn(x, 0.0).unwrap().unwrap() - prediction).abs() < 1e-9);
    }
}

/// As those, for version 2. Its learner has seen 400 rows, of which 8 are ones and the rest zeros.
#[test]
fn version_2_opens_and_goes_on() {
    let mut learner = Learner::load(include_bytes!("fixtures/version-2-clicks.bin")).unwrap();
    let [before, after] = [1.0, 0.0].map(|y| learner.learn(&[0.4], y).unwrap().unwrap());
    assert!((before - 0.021_769_855_487).abs() < 1e-9 && (after - 0.962_757_819_642).abs() < 1e-9);
}

//! The guard against glitches.

use experts::*;

use crate::{every_method, history, loss_from, one_good_expert, without_oracles};

fn run(method: Method, guard: bool, rows: &[Vec<f64>]) -> Report {
    without_oracles(method)
        .with_guard(guard)
        .run(&history(rows))
        .unwrap()
}

#[test]
fn no_method_remembers_a_glitch() {
    let clean = one_good_expert(600);
    for method in every_method() {
        let usual = loss_from(300, &run(method, false, &clean).predictions, &clean);
        // In the best forecast, in the worst and in the target.
        for (row, column, size) in [
            (0, 0, 1e3),
            (1, 0, -1e9),
            (200, 0, 1e3),
            (200, 2, 1e3),
            (200, 3, 1e3),
        ] {
            let mut rows = clean.clone();
            rows[row][column] += size;
            let loss = loss_from(300, &run(method, true, &rows).predictions, &rows);
            assert!(
                loss < 1.2 * usual,
                "{method}, row {row}, column {column}: {loss} for {usual}"
            );
        }
    }
}

#[test]
fn a_report_points_to_a_glitch_until_it_is_guarded() {
    let mut rows = one_good_expert(1000);
    for guard in [false, true] {
        let report = run(Method::MlPoly, guard, &rows);
        assert_eq!((report.dominant_row, report.glitches), (None, vec![]));
    }
    rows[300][0] += 1000.0;
    let (open, guarded) = (
        run(Method::MlPoly, false, &rows),
        run(Method::MlPoly, true, &rows),
    );
    assert_eq!(open.dominant_row.unwrap().row, 300);
    assert!(loss_from(500, &open.predictions, &rows) > 1.0);
    assert_eq!((guarded.dominant_row, guarded.glitches), (None, vec![300]));
    assert!(guarded.loss.unwrap() < 0.02);
}

#[test]
fn a_stuck_expert_sleeps_until_it_recovers_even_in_a_pair() {
    let mut rows = one_good_expert(1000);
    rows[200..600].iter_mut().for_each(|row| row[0] = -9999.0);
    let pair: Vec<_> = rows
        .iter()
        .map(|row| vec![row[0], row[1], row[3]])
        .collect();
    for rows in [rows, pair] {
        let report = run(Method::MlPoly, true, &rows);
        assert_eq!(report.glitches, Vec::from_iter(200..600));
        assert!(report.loss.unwrap() < 1.0 && loss_from(600, &report.predictions, &rows) < 0.02);
    }
}

#[test]
fn a_lasting_change_of_scale_is_learnt() {
    let mut rows = one_good_expert(1000);
    for row in &mut rows[300..] {
        row.swap(0, 2);
        row.iter_mut().for_each(|value| *value *= 1000.0);
    }
    let report = run(Method::MlPoly, true, &rows);
    assert!(
        report.glitches.iter().all(|row| (300..350).contains(row)),
        "{:?}",
        report.glitches
    );
    assert!(report.final_weights[2] > 0.95);
}

#[test]
fn an_expert_that_alone_foresaw_an_event_is_believed_the_next_time() {
    let mut rows = one_good_expert(500);
    for holiday in [200, 400] {
        rows[holiday][0] -= 100.0;
        rows[holiday][3] -= 100.0;
    }
    let predictions = run(Method::MlPoly, true, &rows).predictions;
    assert!(predictions[200] > 0.0 && predictions[400] < -80.0);
}

#[test]
fn a_target_near_zero_is_a_glitch_under_the_percentage_loss() {
    let mut rows = one_good_expert(500);
    rows.iter_mut().flatten().for_each(|value| *value -= 8.5);
    rows[90][3] = 1e-6;
    let percentage = without_oracles(Method::MlPoly)
        .with_loss(StandardLoss::PERCENTAGE)
        .with_guard(true);
    assert_eq!(percentage.run(&history(&rows)).unwrap().glitches, [90]);
    rows[90][3] = 0.0;
    assert!(matches!(
        percentage.run(&history(&rows)),
        Err(Error::Row { row: 90, .. })
    ));
}

#[test]
fn a_guarded_stream_refuses_bad_rows_and_takes_new_experts() {
    let mut guarded = Forecaster::new(Boa::new(2).unwrap(), StandardLoss::PERCENTAGE).with_guard();
    guarded.learn(&[1.0, 2.0], 1.25).unwrap();
    let before = serde_json::to_string(&guarded).unwrap();
    for (forecasts, target) in [
        (&[1.0][..], 1.0),
        (&[1.0, f64::INFINITY], 1.0),
        (&[1.0, 2.0], 0.0),
    ] {
        assert!(guarded.learn(forecasts, target).is_err());
    }
    assert_eq!(serde_json::to_string(&guarded).unwrap(), before);
    let damaged =
        serde_json::from_str::<Guarded<Forecaster<Boa>>>(&before.replace("[0.25]", "[-0.25]"));
    assert!(damaged.unwrap_err().to_string().contains("recent errors"));

    guarded
        .inner_mut()
        .aggregator_mut()
        .add_expert(0.3)
        .unwrap();
    for _ in 0..100 {
        guarded.learn(&[1.0, 2.0, 2.5], 2.6).unwrap();
    }
    assert!(guarded.played()[2] > 0.9);
}

//! Intervals and bands, on small inputs whose right values are known.

use crate::{Folder, curve};

/// The numbers of a table under its header, which must end as given.
fn numbers(table: &str, ending: &str) -> Vec<Vec<f64>> {
    let mut lines = table.lines();
    assert!(lines.next().unwrap().ends_with(ending), "{table}");
    let cells = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    lines.map(cells).collect()
}

#[test]
fn an_interval_widens_in_a_gap_of_a_random_walk() {
    let folder = Folder::with(&[
        ("a.csv", include_str!("../cases/gap.csv")),
        ("b.csv", include_str!("../cases/gap.test.csv")),
    ]);
    folder.run("fit a.csv -o m");
    let [known, gap] = ["a", "b"].map(|name| {
        numbers(
            &folder.run(&format!("predict m {name}.csv --interval 0.9")),
            "lower,upper",
        )
    });
    let width = |row: &Vec<f64>| row[4] - row[3];
    assert!(width(&gap[60]) > 3.0 * width(&known[150]) && width(&gap[60]) > 2.0 * width(&gap[0]));
    let covered = gap.iter().filter(|row| (row[3]..=row[4]).contains(&row[1]));
    assert!(covered.count() * 10 >= gap.len() * 8);
}

#[test]
fn the_limits_of_rare_counts_are_whole_and_small() {
    let folder = Folder::with(&[("a.csv", include_str!("../cases/count-interval.csv"))]);
    folder.run("fit a.csv -o m");
    let rows = numbers(&folder.run("predict m a.csv --interval 0.9"), "lower,upper");
    assert!(
        rows.iter()
            .all(|row| row[3] == 0.0 && [0.0, 1.0, 2.0].contains(&row[4]))
    );
    assert!(rows.iter().filter(|row| row[4] == 1.0).count() > 900);
}

#[test]
fn a_band_lies_within_the_interval_and_survives_the_loss_of_the_rows() {
    let folder = Folder::with(&[("a.csv", &curve(200, 1))]);
    folder.run("fit a.csv -o m --plot a.svg");
    folder.run("fit a.csv -o small --predict-only");
    assert!(folder.text("a.svg").contains("95% band"));
    let [full, small] = ["m", "small"].map(|model| {
        folder.run(&format!(
            "predict {model} --grid 50 --interval 0.9 --band 0.95"
        ))
    });
    assert_eq!(full, small);
    let rows = numbers(&full, "x,prediction,lower,upper,band_lower,band_upper");
    assert!(
        rows.iter()
            .all(|row| [2, 4, 1, 5, 3].map(|at| row[at]).is_sorted_by(|a, b| a < b))
    );
    let holds = |row: &&Vec<f64>| (row[4]..row[5]).contains(&(5.0 * row[0]).sin());
    assert!(rows.iter().filter(holds).count() >= 40);
}

#[test]
fn a_band_is_refused_by_the_presets_that_have_none() {
    let folder = Folder::with(&[("a.csv", &curve(30, 1))]);
    for preset in ["online", "averaged", "paper"] {
        folder.run(&format!("fit a.csv -o m --preset {preset}"));
        folder.assert_refuses("predict m a.csv --band 0.95", &[preset, "confidence band"]);
    }
    folder.assert_refuses("predict m a.csv --band 95", &["--band"]);
}

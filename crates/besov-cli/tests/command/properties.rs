use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{Folder, curve};

const CELLS: &[&str] = &[
    "0.25",
    "0.5",
    "1",
    "-3",
    "1e150",
    "1e151",
    "",
    "NA",
    "oops",
    "5%",
    "2024-01-31",
    "\"",
    "=1",
    "1;2",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_table_is_fitted_or_refused(rows in prop::collection::vec([select(CELLS), select(&CELLS[..8])], 0..6)) {
        let rows: String = rows.iter().map(|row| row.join(",") + "\n").collect();
        let folder = Folder::with(&[("a.csv", &format!("x,y\n{rows}"))]);
        let (is_fitted, summary, stderr) = folder.output("fit a.csv -o m");
        prop_assert!(if is_fitted { !summary.contains("NaN") } else { stderr.contains("error: ") }, "{summary}{stderr}");
        prop_assert_eq!(folder.0.path().join("m").exists(), is_fitted);
    }

    #[test]
    fn a_prediction_does_not_depend_on_the_rows_around_it(cells in prop::collection::vec(select(&["0.25", "0.5", "7", "NA"][..]), 1..8), copies in 1..1500usize) {
        let rows = cells.join("\n") + "\n";
        let folder = Folder::with(&[("a.csv", &curve(20, 1)), ("once.csv", &format!("x\n{rows}")), ("many.csv", &format!("x\n{}", rows.repeat(copies)))]);
        folder.run("fit a.csv -o m");
        let once = folder.run("predict m once.csv --interval 0.9");
        let (header, rows) = once.split_once('\n').unwrap();
        prop_assert_eq!(rows.lines().count(), cells.len());
        let expected = format!("{header}\n{}", rows.repeat(copies));
        prop_assert!(folder.run("predict m many.csv --interval 0.9") == expected);
    }
}

//! The flags that say what is known of the function and its noise.

use serde_json::json;

use crate::Folder;

/// Visits of six patients, with a date, a dose and a yes/no column.
fn visits(days: std::ops::Range<usize>) -> String {
    let row = |day: usize| {
        let (dose, fasting) = (day * 7 % 11, ["yes", "no"][day % 2]);
        let patient = ["1", "2.0", "ann", "", "NA", "6"][day % 6];
        format!(
            "2024-03-{day:02},{dose},{fasting},{},{patient}\n",
            dose + 3 * (1 - day % 2)
        )
    };
    format!(
        "day,dose,fasting,level,patient\n{}",
        String::from_iter(days.map(row))
    )
}

#[test]
fn flags_are_kept_and_must_agree_on_resuming_and_merging() {
    let folder = Folder::with(&[("a.csv", &visits(1..16)), ("b.csv", &visits(16..31))]);
    let flags = "--group patient --increasing dose,Fasting --cyclic day=2w --min-scale dose=1.5";
    let summary = folder.run(&format!("fit a.csv -o a {flags}"));
    assert!(
        summary.contains("cyclic in day, with period 2w"),
        "{summary}"
    );
    folder.run("fit b.csv -o resumed --resume a");
    folder.run(&format!("fit b.csv -o b {flags}"));
    folder.run("merge a b -o merged");
    assert_eq!(
        folder.run("predict merged a.csv"),
        folder.run("predict resumed a.csv")
    );
    let model = folder.json("inspect resumed");
    assert_eq!([&model["group"], &model["target"]], ["patient", "level"]);
    let of_inputs = |key: &str| json!([0, 1, 2].map(|at| model["inputs"][at][key].clone()));
    assert_eq!(of_inputs("increasing"), json!([false, true, true]));
    assert_eq!(of_inputs("period"), json!([1_209_600.0, null, null]));
    assert_eq!(of_inputs("min_scale"), json!([null, 1.5, null]));

    folder.assert_refuses(
        "fit b.csv -o c --resume a --quantile 0.5",
        &["keeps its settings"],
    );
    folder.run("fit b.csv -o free --group patient --increasing dose,fasting --min-scale dose=1.5");
    folder.assert_refuses("merge a free -o c", &["cyclic"]);
}

#[test]
fn what_cannot_be_served_is_refused_by_name() {
    let folder = Folder::with(&[("a.csv", &visits(1..31))]);
    for (flags, word) in [
        ("--increasing patient", "category"),
        ("--decreasing level", "no input"),
        ("--increasing dose --decreasing dose", "only one of"),
        ("--cyclic dose", "A=24"),
        ("--cyclic dose=0", "above 0"),
        ("--min-scale dose=7d", "units of"),
        ("--min-scale 7m", "length of time"),
        ("--min-scale 7d,day=8d", "twice"),
        ("--quantile 1", "between 0 and 1"),
        ("--group level", "twice"),
        ("--preset online --quantile 0.5", "quantile"),
        ("--preset online --group patient", "--group"),
        (
            "--preset averaged --inputs dose --correlated-noise",
            "correlated noise",
        ),
    ] {
        folder.assert_refuses(&format!("fit a.csv -o m --target level {flags}"), &[word]);
    }
    folder.assert_refuses(
        "online a.csv --target level --increasing dose",
        &["increasing"],
    );
}

#[test]
fn slopes_are_in_the_tables_units_and_per_day() {
    let row = |day: u32| {
        format!(
            "2024-03-{day:02},{},{}\n",
            day * 7 % 11,
            2 * day + 5 * (day * 7 % 11)
        )
    };
    let table = format!("day,dose,level\n{}", String::from_iter((1..31).map(row)));
    let folder = Folder::with(&[
        ("a.csv", &table),
        ("new.csv", "day,dose\n2024-03-15,4\n2024-03-15,\n"),
    ]);
    folder.run("fit a.csv -o m");
    let (_, output, notes) = folder.output("predict m new.csv --slope dose --slope day");
    let lines: Vec<Vec<&str>> = output
        .lines()
        .map(|line| line.split(',').skip(3).collect())
        .collect();
    assert_eq!(
        (&lines[0][..], lines[2][0]),
        (&["slope_dose", "slope_day"][..], "")
    );
    for (cell, slope) in lines[1].iter().zip([5.0, 2.0]) {
        assert!(
            (cell.parse::<f64>().unwrap() - slope).abs() < 0.05,
            "{output}"
        );
    }
    assert!(notes.contains("slope_day is the change per day"));
    folder.assert_refuses("predict m new.csv --slope level", &["--slope", "no input"]);
}

//! Categories, missing inputs, weights and yes/no targets.

use crate::{Folder, rows};

const SITES: [(&str, f64); 3] = [("north", 0.0), ("south", 2.0), ("-east", 4.0)];

/// `id,site,open,x,y`, where y is a sine of x, plus the site's shift, plus 1 if open.
fn visits(count: usize, seed: u64, sites: &[(&str, f64)]) -> String {
    let row = |(index, row): (usize, &str)| {
        let ((x, y), (site, shift), open) = (
            row.split_once(',').unwrap(),
            sites[index % sites.len()],
            index % 7 < 3,
        );
        format!(
            "v{index},{site},{open},{x},{}\n",
            y.parse::<f64>().unwrap() + shift + f64::from(open)
        )
    };
    "id,site,open,x,y\n".to_owned()
        + &rows(1, count, seed)
            .lines()
            .enumerate()
            .map(row)
            .collect::<String>()
}

/// The last column of a table, with NaN for a blank.
fn last_column(table: &str) -> Vec<f64> {
    let last = |line: &str| line.rsplit(',').next().unwrap().parse().unwrap_or(f64::NAN);
    table.lines().skip(1).map(last).collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = |(found, expected): (&f64, &f64)| {
        (found - expected).abs() < tolerance || (found.is_nan() && expected.is_nan())
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?}"
    );
}

#[test]
fn text_columns_are_categories_and_blank_inputs_are_answered() {
    let new = "x,open,site\n0,FALSE,south\n0,yes,-east\n0,false,west\n0,,north\n,,\n0,true,north\n";
    let folder = Folder::with(&[
        (
            "a.csv",
            &(visits(210, 1, &SITES) + "w,north,true,,1.1\nz,,,,1\n"),
        ),
        ("new.csv", new),
    ]);
    let (_, summary, notes) = folder.output("fit a.csv -o m --plot m.svg");
    for part in [
        "211 used, 1 skipped",
        "1 used without every input (\"x\" missing in 1)",
        "site, 3 levels: north, south, -east (category)",
        "(yes/no)",
        "(number)",
    ] {
        assert!(summary.contains(part), "{summary}{notes}");
    }
    assert!(notes.contains("left out column \"id\""), "{notes}");
    let (_, table, notes) = folder.output("predict m new.csv");
    assert_near(
        &last_column(&table),
        &[2.0, 5.0, 2.0, 3.0 / 7.0, f64::NAN, 1.0],
        0.3,
    );
    assert!(
        notes.contains("never seen before, such as \"west\": 1"),
        "{notes}"
    );
    assert!(last_column(&folder.run("predict m new.csv --complete-rows"))[3].is_nan());

    let model = folder.json("inspect m");
    assert_eq!(model["ranking"], serde_json::json!(["site", "x", "open"]));
    assert_eq!(
        (
            &model["inputs"][0]["kind"],
            &model["inputs"][0]["levels"][1]
        ),
        (&"category".into(), &"south".into())
    );
    let svg = folder.text("m.svg");
    assert!(
        [">south<", ">site<", ">x<", ">open<"]
            .map(|text| svg.find(text).unwrap())
            .is_sorted()
    );

    let grid = folder.run("predict m --grid 1 --box 0..0");
    assert_near(&last_column(&grid), &[1.0, 0.0, 3.0, 2.0, 5.0, 4.0], 0.3);
    folder.write("grid.csv", &grid);
    assert_eq!(
        last_column(&folder.run("predict m grid.csv")),
        last_column(&grid)
    );

    let terms = folder.run("predict m a.csv --terms");
    assert!(
        terms.starts_with("id,site,open,x,y,prediction,term_site,term_x,term_open,"),
        "{terms:.200}"
    );
    for line in terms.lines().skip(1).take(211) {
        let cells: Vec<f64> = line
            .split(',')
            .skip(5)
            .map(|cell| cell.parse().unwrap())
            .collect();
        assert_near(&[cells[1..].iter().sum()], &cells[..1], 1e-9);
    }
}

#[test]
fn levels_keep_their_names_across_streams_and_merges() {
    let (first, second) = (
        visits(60, 1, &SITES[..2]),
        visits(60, 2, &[SITES[2], SITES[1]]),
    );
    let all = first.clone() + second.split_once('\n').unwrap().1;
    let folder = Folder::with(&[
        ("first.csv", &first),
        ("second.csv", &second),
        ("all.csv", &all),
    ]);
    for name in ["first", "second", "all"] {
        folder.run(&format!("fit {name}.csv -o {name} --inputs site,x"));
    }
    folder.run("fit second.csv -o resumed --resume first --stream");
    folder.run("merge second first -o merged");
    let predict = |model| last_column(&folder.run(&format!("predict {model} all.csv")));
    assert_near(&predict("resumed"), &predict("all"), 1e-9);
    assert_near(&predict("merged"), &predict("all"), 1e-9);
}

#[test]
fn numbers_are_labels_when_named_so_and_complete_rows_can_be_asked_for() {
    let table: String = (0..60)
        .map(|row| {
            format!(
                "{},{},{}\n",
                [7, 10, 300][row % 3],
                row % 2,
                [1, -9, 4][row % 3]
            )
        })
        .collect();
    let folder = Folder::with(&[
        ("a.csv", &format!("zip,x,y\n{table}7,,1\n")),
        ("new.csv", "zip,x\n10.0,1\n7,\n"),
    ]);
    assert!(
        folder
            .run("fit a.csv -o m --categories zip --complete-rows")
            .contains("60 used, 1 skipped")
    );
    assert_near(
        &last_column(&folder.run("predict m new.csv")),
        &[-9.0, f64::NAN],
        0.5,
    );
    assert!(
        folder
            .run("fit a.csv -o n --preset paper")
            .contains("60 used, 1 skipped")
    );
    folder.assert_refuses(
        "fit a.csv -o n --categories zip --preset paper",
        &["\"zip\"", "default preset"],
    );
    folder.assert_refuses("fit a.csv -o n --categories y", &["\"y\"", "no input"]);
    folder.assert_refuses("fit a.csv -o n --categories x --resume m", &["columns"]);
}

#[test]
fn a_weight_is_a_precision_and_no_input() {
    let table: String = (0..40)
        .map(|row| ["1,2.1,100\n", "1,1.9,100\n", "1,3,1\n", "1,50,0\n"][row % 4])
        .collect();
    let folder = Folder::with(&[
        ("a.csv", &format!("x,y,n\n{table}")),
        ("bad.csv", "x,y,n\n1,2,1\n1,2,-1\n"),
    ]);
    let summary = folder.run("fit a.csv -o m --weights n");
    assert!(
        summary.contains("30 used, 10 skipped (a weight of 0 in 10)")
            && summary.contains("target    y"),
        "{summary}"
    );
    assert!(
        folder
            .run("fit a.csv -o m --resume m")
            .contains("60 in all")
    );
    assert_near(&last_column(&folder.run("predict m --grid 1")), &[2.0], 0.1);
    folder.assert_refuses(
        "fit bad.csv -o m --weights n",
        &["line 3", "\"n\"", "negative"],
    );
    folder.assert_refuses(
        "fit a.csv -o m --weights n --inputs x,n --target y",
        &["twice"],
    );
}

#[test]
fn a_yes_or_no_target_gives_the_probability_of_yes() {
    let table: String = (0..200)
        .map(|row| {
            format!(
                "{},{}\n",
                row % 2,
                if row % 10 < 8 && row % 2 == 1 || row % 10 == 0 {
                    "Yes"
                } else {
                    "No"
                }
            )
        })
        .collect();
    let folder = Folder::with(&[
        ("a.csv", &format!("x,churn\n{table}")),
        ("test.csv", "x,churn\n0,FALSE\n1,1\n"),
    ]);
    assert!(folder.run("fit a.csv -o m").contains("probability of yes"));
    assert_near(
        &last_column(&folder.run("predict m --grid 2")),
        &[0.2, 0.8],
        0.08,
    );
    assert_near(
        &[folder.json("evaluate m test.csv")["mae"].as_f64().unwrap()],
        &[0.2],
        0.08,
    );
}

#[test]
fn a_predict_only_model_predicts_the_same_and_learns_no_more() {
    let folder = Folder::with(&[("a.csv", &crate::curve(3000, 1))]);
    folder.run("fit a.csv -o whole");
    folder.run("merge whole -o shared --predict-only");
    folder.run("fit a.csv -o fitted --predict-only");
    assert!(
        folder.bytes("fitted") == folder.bytes("shared")
            && folder.bytes("shared").len() < folder.bytes("whole").len() - 3000 * 8
    );
    let predict = |model| folder.run(&format!("predict {model} --grid 50 --interval 0.9 --terms"));
    assert_eq!(predict("shared"), predict("whole"));
    folder.assert_refuses("fit a.csv -o m --resume shared", &["predict-only"]);
    folder.assert_refuses("merge whole shared -o m", &["predict-only"]);
}

//! `besov aggregate`

use crate::Folder;

const GAPS: &str = "day,low,high,note,y
2024-01-01,1,5,first,2
2024-01-02,7,9,second,
2024-01-03,,,third,6
2024-01-04,,4,fourth,7
";

/// The best blend is three parts `low` to one part `high`.
fn biased(rows: u32) -> String {
    let row = |t: u32| {
        let y = 10.0 + f64::from(t).sin();
        format!("{t},{},{},{y}\n", y - 1.0, y + 3.0)
    };
    format!("t,low,high,y\n{}", (0..rows).map(row).collect::<String>())
}

#[test]
fn every_row_comes_back_with_its_prediction() {
    let folder = Folder::with(&[("f.csv", GAPS)]);
    let (_, table, summary) = folder.output("aggregate f.csv --weights");
    let expected = "day,low,high,note,y,prediction,weight_low,weight_high
2024-01-01,1,5,first,2,3.0,0.5,0.5
2024-01-02,7,9,second,,7.0,1.0,0.0
2024-01-03,,,third,6,,,
2024-01-04,,4,fourth,7,4.0,0.0,1.0
";
    assert_eq!(table, expected);
    assert!(summary.contains("2 scored, 1 predicted only, 1 without any forecast"));
    assert!(summary.contains("\"note\" for labels"));

    let summary = folder.run("aggregate f.csv --weights -o out.csv");
    assert!(summary.contains("best convex blend"));
    assert_eq!(folder.text("out.csv"), expected);

    let json = folder.json("aggregate f.csv");
    assert_eq!(json["loss"], 5.0);
    assert_eq!(json["experts"][0]["rows"], 1);
    assert_eq!(json["experts"][1]["loss"], 9.0);
}

#[test]
fn ml_poly_gives_the_predictions_of_opera() {
    // Outputs of the R package opera 1.2.2: MLpol with the square loss.
    let forecasts = "a,b,c,d,e,y
0.146814,-0.642052,-0.301953,-0.1256,0.2,0.213319
0.075918,-0.731479,0.003125,0.931441,0.2,-0.021303
0.164963,-0.601561,-0.001011,0.929926,0.2,0.320964
0.263871,-0.594988,0.134614,0.015837,0.2,0.548988
0.226839,-0.421516,-0.191995,0.748211,0.2,0.156617
0.403398,-0.570882,0.132169,-0.376158,0.2,0.934381
";
    let expected = [
        -0.1445582,
        0.17211004866,
        0.18133855776,
        0.23337247888,
        0.21487813755,
        0.31208880763,
    ];
    let table = Folder::with(&[("f.csv", forecasts)]).run("aggregate f.csv --method ml-poly");
    assert_eq!(table.lines().count(), 1 + expected.len());
    for (line, expected) in table.lines().skip(1).zip(expected) {
        let prediction: f64 = line.rsplit(',').next().unwrap().parse().unwrap();
        assert!((prediction - expected).abs() < 1e-9, "{line}");
    }
}

#[test]
fn every_method_finds_the_best_blend() {
    let folder = Folder::with(&[("f.csv", &biased(500))]);
    let near =
        |value: &serde_json::Value, tolerance| (value.as_f64().unwrap() - 0.75).abs() < tolerance;
    for method in experts::Method::ALL {
        let json = folder.json(&format!("aggregate f.csv --time t --method {method}"));
        assert!(near(&json["experts"][0]["weight"], 0.03), "{json}");
        assert!(
            near(&json["oracles"]["convex"]["weights"][0], 1e-6),
            "{json}"
        );
    }
}

#[test]
fn settings_reach_the_aggregation() {
    let folder = Folder::with(&[("f.csv", &biased(100))]);
    let json = |flags: &str| folder.json(&format!("aggregate f.csv --experts low,high {flags}"));
    assert_eq!(json("--no-gradient-trick")["experts"][0]["weight"], 1.0);
    let pinball = json("--loss pinball --quantile 0.75")["experts"][1]["loss"].as_f64();
    assert!((pinball.unwrap() - 0.75).abs() < 1e-12);
    assert!(json("--no-oracles")["oracles"].is_null());
    assert_ne!(
        json("--forgetting 0.2")["loss"],
        json("--forgetting 0")["loss"]
    );
    // With all the weight handed back in each row, the prior stays.
    let fixed = json("--method fixed-share --rate 2 --share 1 --prior 3,1");
    assert!(fixed["loss"].as_f64().unwrap() < 1e-20);
    assert_eq!(fixed["rate"], 2.0);
}

#[test]
fn the_plot_names_the_heaviest_experts() {
    let header: String = (0..12).map(|k| format!("model{k},")).collect();
    let row: String = (0..12).map(|k| format!("{},", 12 - k)).collect();
    let table = format!("{header}y\n{}", format!("{row}0\n").repeat(2000));
    let folder = Folder::with(&[("f.csv", &table)]);
    folder.run("aggregate f.csv --method boa -o out.csv --plot w.svg");
    let svg = folder.text("w.svg");
    assert!(
        ["model11", "3 others", "mean of 3 rows"]
            .iter()
            .all(|text| svg.contains(text))
    );
    assert!(!svg.contains("model0"));
}

#[test]
fn doubtful_columns_get_a_note() {
    let folder = Folder::with(&[
        ("f.csv", &biased(20)),
        ("back.csv", "day,a,b,y\n2024-01-02,1,,2\n2024-01-01,1,,2\n"),
    ]);
    assert!(
        folder
            .output("aggregate f.csv")
            .2
            .contains("\"t\" was used as a forecast")
    );
    let notes = folder.output("aggregate back.csv").2;
    assert!(notes.contains("not in rising order") && notes.contains("\"b\" holds no forecast"));
}

#[test]
fn bad_input_is_named() {
    let folder = Folder::with(&[
        ("f.csv", GAPS),
        ("zero.csv", "a,b,y\n1,2,3\n,,4\n1,2,0\n"),
        ("cell.csv", "a,b,y\n1,2,3\n1,oops,3\n1,2,3\n"),
        ("asleep.csv", "a,b,y\n,,3\n"),
    ]);
    folder.assert_refuses(
        "aggregate zero.csv --loss percentage",
        &["line 4", "target 0.0"],
    );
    folder.assert_refuses("aggregate cell.csv", &["line 3", "\"b\"", "oops"]);
    folder.assert_refuses("aggregate asleep.csv", &["no row has a forecast"]);
    folder.assert_refuses("aggregate f.csv --target day", &["\"day\"", "--target"]);
    folder.assert_refuses("aggregate f.csv --experts low,low", &["twice"]);
    folder.assert_refuses("aggregate f.csv --prior 1,0", &["--prior", "\"high\""]);
    folder.assert_refuses("aggregate f.csv --rate 1", &["ml-poly takes no rate"]);
    folder.assert_refuses("aggregate f.csv --method best", &["ml-poly", "boa"]);
    folder.assert_refuses("aggregate f.csv -o f.csv", &["also an input"]);
    assert_eq!(folder.text("f.csv"), GAPS);
}

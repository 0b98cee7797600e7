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

#[test]
fn the_summary_points_to_the_guard_which_sets_the_glitch_aside() {
    let mut lines: Vec<String> = biased(300).lines().map(str::to_owned).collect();
    lines[149] = "148,1000,13,10".to_owned();
    let folder = Folder::with(&[("f.csv", &lines.join("\n"))]);
    let summary = |flags: &str| folder.run(&format!("aggregate f.csv --time t -o out.csv{flags}"));
    assert!(
        summary("").contains("line 150 alone has 100% of it; if that is a glitch, add --guard")
    );
    assert!(summary(" --guard").contains("set aside a value on line 150"));
    let json = folder.json("aggregate f.csv --time t --guard");
    assert_eq!(json["glitch_lines"][0], 150);
    assert!(json["dominant_row"].is_null() && json["loss"].as_f64().unwrap() < 0.2);
}

#[test]
fn a_block_counts_rows_without_a_forecast() {
    let folder = Folder::with(&[("f.csv", "a,b,y\n0,2,0\n,,0\n0,2,0\n0,2,0\n0,2,0\n")]);
    let predictions = |flags: &str| {
        let table = folder.run(&format!("aggregate f.csv {flags}"));
        let cells = table
            .lines()
            .skip(1)
            .map(|line| line.rsplit(',').next().unwrap());
        cells.collect::<Vec<_>>().join("|")
    };
    assert_eq!(predictions("--block 3"), "1.0||1.0|0.0|0.0");
    assert_eq!(predictions("--delay 3"), "1.0||1.0|1.0|0.0");
    folder.assert_refuses("aggregate f.csv --block 0", &["block", "at least 1"]);
}

#[test]
fn several_quantiles_get_a_column_each() {
    let rows: String = (0..1000)
        .map(|t| format!("0,100,{}\n", t * 37 % 100))
        .collect();
    let folder = Folder::with(&[("f.csv", &format!("a,b,y\n{rows}"))]);
    let table = folder.run("aggregate f.csv --quantile 0.1,0.9 --weights --plot w.svg");
    let header =
        "a,b,y,prediction_0.1,prediction_0.9,weight_a_0.1,weight_b_0.1,weight_a_0.9,weight_b_0.9";
    assert_eq!(table.lines().next(), Some(header));
    for line in table.lines().skip(1) {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        assert!(
            cells[3] <= cells[4] && cells[4] == 100.0 * cells[8],
            "{line}"
        );
    }
    assert!(folder.text("w.svg").contains("quantile 0.9"));
    let json = folder.json("aggregate f.csv --quantile 0.1,0.9");
    assert!((json["quantiles"][1]["coverage"].as_f64().unwrap() - 0.9).abs() < 0.03);
    folder.assert_refuses("aggregate f.csv --quantile 0.9,0.1", &["0.1", "above"]);
    folder.assert_refuses(
        "aggregate f.csv --loss square --quantile 0.1,0.9",
        &["takes no quantile"],
    );
}

#[test]
fn ridge_leaves_the_range_of_the_forecasts() {
    let folder = Folder::with(&[("f.csv", &format!("a,b,y\n{}", "1,2,0\n5,6,4\n".repeat(200)))]);
    let weight = |flags: &str| {
        let json = folder.json(&format!("aggregate f.csv --method ridge{flags}"));
        json["experts"][1]["weight"].as_f64().unwrap()
    };
    assert!((weight("") + 1.0).abs() < 0.01 && (weight(" --penalty 1e9") - 0.5).abs() < 0.01);
}

use crate::{CO2, Folder, curve};

#[test]
fn every_week_of_co2_gets_a_prediction() {
    let folder = Folder::with(&[("co2.csv", CO2)]);
    let summary = folder.run("fit co2.csv -o m");
    for part in [
        "2225 used, 59 skipped",
        "from 1958-03-29 to 2001-12-29",
        "noise",
        "error",
    ] {
        assert!(summary.contains(part), "{summary}");
    }
    let table = folder.run("predict m co2.csv --interval 0.9");
    assert!(table.starts_with("date,co2,prediction,lower,upper\n"));
    assert_eq!(table.lines().count(), CO2.lines().count());
    for (written, given) in table.lines().zip(CO2.lines()).skip(1) {
        let added = written.strip_prefix(given).unwrap().split(',').skip(1);
        let [prediction, lower, upper] = added
            .map(|cell| cell.parse().unwrap())
            .collect::<Vec<f64>>()[..]
        else {
            panic!("{written}");
        };
        assert!(lower <= prediction && prediction <= upper && (310.0..380.0).contains(&prediction));
        assert!(
            given[11..]
                .parse::<f64>()
                .ok()
                .is_none_or(|ppm| (ppm - prediction).abs() < 2.0),
            "{written}"
        );
    }
    assert_eq!(folder.json("inspect m")["inputs"][0]["kind"], "time");
    let grid = folder.run("predict m --grid 3 --box 1990-01-01..1990-01-03");
    assert!(grid.lines().map(|line| &line[..10]).eq([
        "date,predi",
        "1990-01-01",
        "1990-01-02",
        "1990-01-03"
    ]));
}

#[test]
fn prediction_finds_inputs_by_name_and_keeps_every_row() {
    let folder = Folder::with(&[
        ("train.csv", "a,y,b\n0,5,0\n1,5,2\n2,5,1\n"),
        (
            "new.csv",
            "prediction; B ;A\n=1+1;0,5;1\n\"x;y\";NA;1\n;;\nz;1;2\n",
        ),
        ("bare.csv", "1,2\n"),
    ]);
    folder.run("fit train.csv -o m --target Y");
    folder.run("predict m new.csv -o out.csv");
    assert_eq!(
        folder.text("out.csv"),
        "input_prediction,B,A,prediction\n'=1+1,0.5,1,5.0\n\"x;y\",NA,1,5.0\n,,,\nz,1,2,5.0\n"
    );
    assert_eq!(
        folder.run("predict m bare.csv"),
        "column1,column2,prediction\n1,2,5.0\n"
    );
    assert_eq!(
        folder.run("predict m --grid 2,1"),
        "a,b,prediction\n0.0,1.0,5.0\n2.0,1.0,5.0\n"
    );
}

#[test]
fn a_model_without_names_takes_columns_by_place() {
    let folder = Folder::with(&[("new.csv", "when\n1970-01-01\n")]);
    let model =
        besov_reg::Regressor::fit(1, besov_reg::Settings::new(), &[0.0, 1.0], &[5.0, 5.0]).unwrap();
    folder.write("m", model.to_bytes().unwrap());
    assert_eq!(
        folder.run("predict m new.csv"),
        "when,prediction\n1970-01-01,5.0\n"
    );
}

#[test]
fn titles_indices_and_ignored_columns_stay_out_of_the_model() {
    let folder = Folder::with(&[
        ("clean.csv", "x,y\n1,2\n2,4\n3,5\n"),
        ("saved.csv", "Y\n,site,x,y\n0,a,1,2\n1,b,2,4\n2,c,3,5\n"),
        (
            "resaved.csv",
            ",Unnamed: 0.1,Unnamed: 0,x,y\n0,0,0,1,2\n1,1,1,2,4\n2,2,2,3,5\n",
        ),
        ("resampled.csv", ",x,y\n7,1,2\n4,2,4\n7.1,3,5\n"),
    ]);
    folder.run("fit clean.csv -o clean");
    folder.run("fit saved.csv -o saved --ignore site --target y");
    folder.run("fit resaved.csv -o resaved");
    folder.run("fit resampled.csv -o resampled");
    for model in ["saved", "resaved", "resampled"] {
        assert!(folder.bytes("clean") == folder.bytes(model), "{model}");
    }
}

#[test]
fn evaluation_agrees_with_the_predictions() {
    let folder = Folder::with(&[
        ("train.csv", &curve(1000, 1)),
        ("test.csv", &(curve(500, 2) + "0.5,\n")),
    ]);
    folder.run("fit train.csv -o m");
    let table = folder.run("predict m test.csv --interval 0.8");
    let rows = table.lines().filter_map(|line| {
        line.split(',')
            .map(|cell| cell.parse().ok())
            .collect::<Option<Vec<f64>>>()
    });
    let mse = rows
        .clone()
        .map(|row| (row[1] - row[2]).powi(2))
        .sum::<f64>()
        / 500.0;
    let coverage = rows
        .filter(|row| row[3] <= row[1] && row[1] <= row[4])
        .count() as f64
        / 500.0;

    let score = folder.json("evaluate m test.csv --interval 0.8");
    let number = |pointer| score.pointer(pointer).unwrap().as_f64().unwrap();
    assert_eq!((number("/rows"), number("/skipped")), (500.0, 1.0));
    assert!((number("/mse") - mse).abs() < 1e-12 && (number("/coverage") - coverage).abs() < 1e-12);
    assert!(
        0.09 < number("/rmse_interval/0") && number("/rmse_interval/1") < 0.12,
        "{score}"
    );
}

#[test]
fn merged_models_hold_the_rows_of_all() {
    let folder = Folder::with(&[
        ("a.csv", &curve(300, 1)),
        ("b.csv", &curve(200, 2)),
        ("c.csv", "u,y\n1,2\n"),
    ]);
    for name in ["a", "b", "c"] {
        folder.run(&format!("fit {name}.csv -o {name}"));
    }
    folder.run("merge a b -o a");
    assert_eq!(folder.json("inspect a")["rows"], 500);
    folder.assert_refuses("merge a c -o d", &["cannot merge c", "columns"]);
    folder.assert_refuses("merge a ./a -o d", &["twice"]);
}

#[test]
fn the_papers_constants_grids_and_certificate_have_flags() {
    let folder = Folder::with(&[("a.csv", &curve(40, 1))]);
    let paper =
        "fit a.csv -o m --preset paper --radius 2 --excess-smoothness 0.5 --least-noise 0.1";
    let summary = folder.run(&format!(
        "{paper} --printed-grids --max-depth 3 --target-range -2..2"
    ));
    assert!(summary.contains("risk      at most"), "{summary}");
    let model = folder.json("inspect m --target-range -2..2 --confidence 0.9");
    let certificate = &model["certificate"];
    assert!(model["depth"].as_u64() <= Some(3) && certificate["confidence"] == 0.9);
    assert!(certificate["risk_bound"].as_f64() > certificate["mean_loss"].as_f64());
    folder.assert_refuses(
        &format!("{paper} --printed-grids --start-values separate --expected-rows 10000"),
        &["experts"],
    );
    folder.assert_refuses("fit a.csv -o m --max-depth 3", &["--preset paper"]);
    folder.assert_refuses("fit a.csv -o m --target-range 0..1", &["--preset averaged"]);
    folder.assert_refuses(
        "inspect m --target-range 0..0.1",
        &["--target-range", "outside"],
    );
    folder.assert_refuses(
        "inspect m --target-range -2..2 --confidence 0.3",
        &["--confidence"],
    );
}

#[test]
fn the_thread_count_leaves_the_model_as_it_is() {
    let folder = Folder::with(&[("a.csv", &curve(2000, 1))]);
    folder.run("fit a.csv -o one --threads 1 --seed 3");
    folder.run("fit a.csv -o three --threads 3 --seed 3");
    assert!(folder.bytes("one") == folder.bytes("three"));
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let folder = Folder::with(&[]);
    for command in ["fit", "predict", "evaluate", "inspect", "merge"] {
        assert!(
            folder
                .run(&format!("{command} --help"))
                .contains(&format!("\n  besov {command} "))
        );
    }
    assert!(folder.run("completions bash").contains("--resume"));
}

#[test]
fn a_long_table_reads_the_same_in_bulk_and_row_by_row() {
    let odd_rows = "0.5,\n\n\"0.25\",\"1.5\"\n";
    let table = curve(3000, 1) + odd_rows + &crate::rows(1, 23_000, 2);
    let folder = Folder::with(&[
        ("a.csv", &table),
        ("bad.csv", &(table.clone() + "0.5,oops\n")),
    ]);
    assert_eq!(
        folder.run("fit a.csv -o bulk"),
        folder.run("fit a.csv -o rows --stream")
    );
    assert!(folder.bytes("bulk") == folder.bytes("rows"));
    folder.assert_refuses("fit bad.csv -o m", &["line 26005", "oops"]);
}

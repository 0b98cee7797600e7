//! A model reads later rows as its first table was written.

use besov_frame::{Frame, Model, Plan};

const CASES: &str = "../internal/besov-table/tests/data/cases";

fn reloaded(model: &Model) -> Model {
    let file = tempfile::NamedTempFile::new().unwrap();
    model.save(&file).unwrap();
    Model::load(&file).unwrap()
}

fn predictions(model: &Model, name: &str) -> Vec<f64> {
    let predicted = model.predict_file(format!("{CASES}/{name}")).unwrap();
    predicted.values.into_iter().flatten().collect()
}

#[test]
fn one_row_is_read_as_it_was_in_its_column() {
    let column = |cell: fn(usize) -> String| Vec::from_iter((0..40).map(cell));
    for (cells, foreign) in [
        (
            column(|row| format!("23/{:02}/{:02}", 6 + row / 30, 1 + row % 30)),
            "23/13/01",
        ),
        (
            column(|row| {
                if row < 10 {
                    format!("{}K", 100 * row)
                } else {
                    format!("{}.{}M", row / 10, row % 10)
                }
            }),
            "3 kg",
        ),
        (column(|row| format!("{} CC", 100 * row)), "1.4 L"),
    ] {
        let y = column(|row| row.to_string());
        let file = tempfile::NamedTempFile::new().unwrap();
        let rows = cells.iter().zip(&y).map(|(x, y)| format!("{x},{y}\n"));
        std::fs::write(&file, "x,y\n".to_owned() + &rows.collect::<String>()).unwrap();
        let frame = Frame::new().column("x", &cells).column("y", &y);
        for model in [
            Model::fit(&frame, &Plan::new()),
            Model::fit_file(&file, &Plan::new()),
        ] {
            let model = reloaded(&model.unwrap());
            let predicted = model.predict_row([("x", &*cells[7])]).unwrap();
            assert!((predicted - 7.0).abs() < 0.1, "{}: {predicted}", cells[7]);
            assert!(model.predict_row([("x", foreign)]).is_err(), "{foreign}");
        }
    }
}

/// The release of format 2 fitted these models, which read durations as nanoseconds and the day first, and made the predictions.
#[test]
fn a_released_model_reads_rows_as_it_did() {
    for (model, name, first) in [
        ("ticks", "durations-ns.parquet", 33.50834642937389),
        ("day-first", "year-first-logger.csv", 11.338404773701846),
    ] {
        let model = reloaded(&Model::load(format!("tests/fixtures/{model}.besov")).unwrap());
        assert!(
            (predictions(&model, name)[0] - first).abs() < 1e-9,
            "{name}"
        );
    }
}

#[test]
fn durations_predict_alike_in_any_unit() {
    let model = Model::fit_file(format!("{CASES}/durations-ns.parquet"), &Plan::new()).unwrap();
    let micros = predictions(&model, "durations-us.parquet");
    assert_eq!(micros, predictions(&model, "durations-ns.parquet"));
    assert!((micros[0] - 2010.0 / 60.0).abs() < 0.1);
}

#[test]
fn unread_columns_and_bad_cells_are_named_together() {
    let rows = (1..40).map(|row| match row {
        20 => "3/4,oops,20,20\n".to_owned(),
        30 => "1/2,30,30,n.d.\n".to_owned(),
        _ => format!("1/2,{row},{row},{row}\n"),
    });
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "a,b,c,y\n".to_owned() + &rows.collect::<String>()).unwrap();
    let error = Model::fit_file(&file, &Plan::new()).unwrap_err();
    assert_eq!(error.each().len(), 3, "{error}");
    assert!(
        ["1/2", "oops", "n.d."]
            .iter()
            .all(|cell| error.to_string().contains(cell)),
        "{error}"
    );
}

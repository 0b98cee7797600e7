//! Files and frames in, predictions and typed errors out.

use std::time::{Duration, UNIX_EPOCH};

use besov_frame::{
    Cell, Column, DateOrder, DecimalMark, Error, Fault, Frame, Kind, Model, Note, Options, Place,
    Plan, Preset, Reason, Role, Settings,
};
use tempfile::NamedTempFile;

const ROWS: usize = 60;

/// Columns of text as a file holds them, with an index, an identifier, an empty column and blanks.
fn cells() -> Vec<(&'static str, Vec<String>)> {
    let column = |cell: &dyn Fn(usize) -> String| Vec::from_iter((0..ROWS).map(cell));
    let or_blank = |row: usize, cell: String| if row % 11 == 3 { String::new() } else { cell };
    vec![
        ("Unnamed: 0", column(&|row| row.to_string())),
        ("id", column(&|row| format!("s{row}"))),
        ("day", column(&|row| format!("1970-01-{:02}", 1 + row % 28))),
        (
            "town",
            column(&|row| or_blank(row, ["Oslo", "Ayr", "Köln"][row % 3].into())),
        ),
        (
            "share",
            column(&|row| or_blank(row + 1, format!("{}%", row % 7 * 5))),
        ),
        ("open", column(&|row| (row % 4 == 0).to_string())),
        ("spare", column(&|_| String::new())),
        ("n", column(&|row| (row % 5).to_string())),
        ("team", column(&|row| (row / 6).to_string())),
        (
            "y",
            column(&|row| or_blank(row + 5, (row % 3 * 4 + row % 7 + row % 2).to_string())),
        ),
    ]
}

fn frame(columns: &[(&str, Vec<String>)]) -> Frame {
    columns.iter().fold(Frame::new(), |frame, (name, cells)| {
        frame.column(*name, cells)
    })
}

fn file(columns: &[(&str, Vec<String>)]) -> NamedTempFile {
    let line = |cells: Vec<&str>| cells.join(",") + "\n";
    let rows = (0..columns[0].1.len())
        .map(|row| line(columns.iter().map(|column| &*column.1[row]).collect()));
    let text = line(columns.iter().map(|column| column.0).collect()) + &rows.collect::<String>();
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

fn plan() -> Plan {
    Plan::new()
        .role(Role::Weights, "n")
        .role(Role::Group, "team")
}

fn left_out(model: &Model) -> Vec<(&str, Reason)> {
    let notes = model.notes().iter();
    let reasons = notes.filter_map(|note| match note {
        Note::LeftOut { column, reason } => Some((&**column, *reason)),
        _ => None,
    });
    reasons.collect()
}

#[test]
fn a_frame_and_the_equal_file_give_one_model() {
    let (cells, plan) = (cells(), plan().min_scale("day", "2d"));
    let (path, frame) = (file(&cells), frame(&cells));
    let (ours, theirs) = (
        Model::fit(&frame, &plan).unwrap(),
        Model::fit_file(&path, &plan).unwrap(),
    );
    assert!(ours.regressor().to_bytes().unwrap() == theirs.regressor().to_bytes().unwrap());
    let expected = [
        ("id", Reason::Identifier),
        ("spare", Reason::Empty),
        ("Unnamed: 0", Reason::Index),
    ];
    assert_eq!([left_out(&ours), left_out(&theirs)], [expected; 2]);
    let kinds = Vec::from_iter(ours.layout().inputs().iter().map(|input| input.kind_name()));
    assert_eq!(kinds, ["time", "category", "number", "yes/no"]);
    assert_eq!(ours.regressor().settings().min_scale_of(0), Some(172_800.0));

    let saved = NamedTempFile::new().unwrap();
    ours.save(&saved).unwrap();
    let (loaded, expected) = (
        Model::load(&saved).unwrap(),
        theirs.predict_file(&path).unwrap().values,
    );
    assert_eq!(loaded.predict(&frame).unwrap().values, expected);
    for (row, expected) in expected.into_iter().enumerate() {
        let named = cells[2..6].iter().map(|(name, cells)| (*name, &cells[row]));
        assert_eq!(loaded.predict_row(named).ok(), expected);
    }
}

#[test]
fn typed_cells_mean_what_their_text_does() {
    let model = Model::fit(&frame(&cells()), &plan()).unwrap();
    let day = UNIX_EPOCH + Duration::from_secs(86_400);
    let typed: [(&str, Cell); 4] = [
        ("day", day.into()),
        ("town", None::<&str>.into()),
        ("share", 0.2.into()),
        ("open", 1.into()),
    ];
    let text = [
        ("Open", "TRUE"),
        ("day", "1970-01-02"),
        ("town", "NA"),
        ("share", "20%"),
    ];
    assert_eq!(
        model.predict_row(typed).unwrap(),
        model.predict_row(text).unwrap()
    );
}

#[test]
fn an_ambiguous_cell_is_refused_until_options_settle_it() {
    let model = Model::fit(&frame(&cells()), &plan()).unwrap();
    let row = |day, share| {
        [
            ("day", day),
            ("town", "Ayr"),
            ("share", share),
            ("open", "no"),
        ]
    };
    let expected = model.predict_row(row("1970-01-02", "0.125")).unwrap();
    for ambiguous in [row("02/01/1970", "0.125"), row("1970-01-02", "1,125")] {
        assert!(matches!(
            model.predict_row(ambiguous),
            Err(Error::Cell { .. })
        ));
    }
    let mut options = Options::default();
    (options.dates, options.decimal) = (Some(DateOrder::Dmy), Some(DecimalMark::Comma));
    assert_eq!(
        model
            .reading(options)
            .predict_row(row("02/01/1970", "0,125"))
            .unwrap(),
        expected
    );
}

#[test]
fn a_bad_row_is_a_typed_error_that_names_its_columns() {
    let model = Model::fit(&frame(&cells()), &plan()).unwrap();
    let with = |name: &'static str, cell: Cell| {
        let good = [
            ("day", "1970-01-02"),
            ("town", "Ayr"),
            ("share", "20%"),
            ("open", "no"),
        ];
        let others = good
            .into_iter()
            .filter(|good| good.0 != name)
            .map(|(name, cell)| (name, cell.into()));
        model.predict_row(others.chain([(name, cell)])).unwrap_err()
    };
    assert!(
        matches!(with("colour", "red".into()), Error::UnknownColumn { column, .. } if column == "colour")
    );
    assert!(
        matches!(with("day", 5.into()), Error::WrongKind { column, expected: Kind::Time, .. } if column == "day")
    );
    assert!(
        matches!(with("day", "soon".into()), Error::Cell { column, cell, .. } if column == "day" && cell == "soon")
    );
    assert!(matches!(
        with("share", f64::INFINITY.into()),
        Error::Cell {
            fault: Fault::TooLarge,
            ..
        }
    ));
    for twenty in [20.into(), "20".into()] {
        assert!(matches!(
            with("share", twenty),
            Error::Cell {
                fault: Fault::BarePercentage,
                ..
            }
        ));
    }
    let error = model
        .predict_row([("day", "1970-01-02"), ("open", "no")])
        .unwrap_err();
    assert!(
        matches!(error.each(), [Error::MissingColumn { column: first, .. }, Error::MissingColumn { column: second, .. }]
        if first == "town" && second == "share")
    );
    let blank = ["day", "town", "share", "open"].map(|name| (name, Cell::Blank));
    assert!(matches!(model.predict_row(blank), Err(Error::NoRows(_))));
    let short = frame(&cells()[..5]).column("open", [true]);
    assert!(matches!(model.predict(&short), Err(Error::Length { column, .. }) if column == "open"));
}

#[test]
fn every_bad_column_is_named_at_once() {
    let mut cells = cells();
    (cells[2].1[40], cells[4].1[7], cells[9].1[7]) = ("soon".into(), "lots".into(), "high".into());
    let places = |error: Error| {
        let place = |error: &Error| match error {
            Error::Cell { column, place, .. } => (column.clone(), *place),
            other => panic!("{other}"),
        };
        Vec::from_iter(error.each().iter().map(place))
    };
    let lines =
        [("share", 9), ("y", 9), ("day", 42)].map(|(name, line)| (name.into(), Place::Line(line)));
    assert_eq!(
        places(Model::fit_file(file(&cells), &plan()).unwrap_err()),
        lines
    );
    let rows =
        [("day", 40), ("share", 7), ("y", 7)].map(|(name, row)| (name.into(), Place::Row(row)));
    assert_eq!(
        places(Model::fit(&frame(&cells), &plan()).unwrap_err()),
        rows
    );

    cells[3].1 = (0..ROWS).map(|row| format!("13h{row:02}")).collect();
    let error = Model::fit_file(file(&cells), &plan().target("id")).unwrap_err();
    assert!(
        matches!(
            error.each(),
            [Error::Unread { .. }, Error::TextTarget { .. }, cells @ ..] if cells.len() == 3
        ),
        "{error}"
    );
    let error = Model::fit(&frame(&cells), &plan().target("z").ignore(["w"])).unwrap_err();
    assert!(matches!(
        error.each(),
        [Error::UnknownColumn { .. }, Error::UnknownColumn { .. }]
    ));
}

#[test]
fn ordered_levels_can_be_monotone_and_keep_their_order_in_a_file() {
    let sizes = ["small", "medium", "large"];
    let table = |size: Column| {
        Frame::new()
            .column("size", size)
            .column("y", [4.0, 5.0, 3.0, 4.2, 5.2, 3.2].repeat(8))
    };
    let (cells, plan) = (
        Column::from(["medium", "small", "large"].repeat(16)),
        Plan::new().decreasing(["size"]),
    );
    assert!(matches!(
        Model::fit(&table(cells.clone()), &plan),
        Err(Error::Unordered { .. })
    ));

    let saved = NamedTempFile::new().unwrap();
    Model::fit(&table(cells.ordered(sizes)), &plan)
        .unwrap()
        .save(&saved)
        .unwrap();
    let model = Model::load(&saved).unwrap();
    let new = |sizes: &[&str]| file(&[("size", sizes.iter().map(|&size| size.into()).collect())]);
    for (found, expected) in model
        .predict_file(new(&sizes))
        .unwrap()
        .values
        .into_iter()
        .zip([5.1, 4.1, 3.1])
    {
        assert!((found.unwrap() - expected).abs() < 0.1, "{found:?}");
    }
    for refused in [
        model.predict_row([("size", "huge")]).map(drop),
        model.predict_file(new(&["huge"])).map(drop),
    ] {
        assert!(matches!(
            refused,
            Err(Error::Cell {
                fault: Fault::UnknownLevel,
                ..
            })
        ));
    }
}

#[test]
fn levels_beyond_the_memory_cap_are_pooled_with_the_unseen() {
    // The regulars come only once the visitors have taken all the room that is given unasked.
    let name = |row: usize| {
        if row > 3000 && row.is_multiple_of(3) {
            format!("regular {}", row % 2)
        } else {
            format!("visitor {row}")
        }
    };
    let names = Vec::from_iter((0..6000).map(name));
    let y = names
        .iter()
        .map(|name| if name == "regular 1" { 9.0 } else { 1.0 });
    let plan = Plan::new().settings(Settings::new().preset(Preset::Online).memory_cap(1 << 20));
    let model = Model::fit(&Frame::new().column("who", &names).column("y", y), &plan).unwrap();
    assert!(model.notes().contains(&Note::PooledLevels {
        column: "who".into()
    }));
    assert!(model.layout().inputs()[0].levels().len() < 600);
    let predict = |who| model.predict_row([("who", who)]).unwrap();
    assert!(
        (predict("regular 1") - 9.0).abs() < 0.5 && (predict("visitor 5999") - 1.0).abs() < 0.5
    );
    assert_eq!(predict("visitor 5999"), predict("(other levels)"));
}

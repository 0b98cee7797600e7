//! Cells that are already in memory.

use besov_table::{Kind, Levels, Note, Options, Problem, Reader, Source};

fn open(columns: &[(&str, &[&str])]) -> Reader {
    let source = Source::from_columns("t", columns.iter().copied()).unwrap();
    Reader::new(source, &Options::default(), &[]).unwrap()
}

/// The kinds, the values and the notes.
fn read_all(mut table: Reader) -> (Vec<Option<Kind>>, String, Vec<Note>) {
    let all = Vec::from_iter(0..table.columns().len());
    table.survey(&all);
    all.iter().for_each(|&at| table.select(at, None));
    let mut values = Vec::new();
    while table.next_row().unwrap() {
        values.extend_from_slice(table.values());
    }
    let kinds = table.columns().iter().map(|column| column.kind()).collect();
    (kinds, format!("{values:?}"), table.take_typed_notes())
}

#[test]
fn they_are_read_as_the_equal_file_is() {
    let file =
        "day,share,city,mass\n01/02/24,20%,Oslo,\"1,5\"\n13/02/24,NA,oslo,2\n14/02/24,5%,Oslo,3\n";
    let file = Reader::new(Source::new("t", file.as_bytes()), &Options::default(), &[]).unwrap();
    let read = read_all(open(&[
        ("day", &["01/02/24", "13/02/24", "14/02/24"]),
        ("share", &["20%", "NA", "5%"]),
        ("city", &["Oslo", "oslo", "Oslo"]),
        ("mass", &["1,5", "2", "3"]),
    ]));
    assert_eq!(
        read.0,
        [Kind::Time, Kind::Number, Kind::Category, Kind::Number].map(Some)
    );
    assert_eq!(read.2.len(), 3);
    assert_eq!(read, read_all(file));
}

#[test]
fn no_row_is_taken_for_a_comment_a_title_or_a_blank_line() {
    let cells: &[&str] = &["# 1", "", "%", "a\"\nb,", "sep=;", "# 1", "", ""];
    let values = "[0.0, NaN, 1.0, 2.0, 3.0, 0.0, NaN, NaN]";
    for name in ["x", "", "# x", "7"] {
        assert_eq!(read_all(open(&[(name, cells)])).1, values, "{name:?}");
    }
    let blank = read_all(open(&[("# x", &["1", ""]), ("", &["", ""])]));
    assert_eq!(blank.1, "[1.0, NaN, NaN, NaN]");
    assert_eq!(open(&[("# x", &[])]).columns()[0].name(), "# x");
}

#[test]
fn a_stored_kind_overrules_the_cells() {
    let mut table = open(&[("zip", &["7", "8"]), ("mass", &["1", "heavy"])]);
    table.select_levels(0, Levels::closed(["9", "7"]));
    table.select(1, Some(Kind::Number));
    assert!(table.next_row().unwrap());
    assert_eq!(table.values(), [1.0, 1.0]);
    let error = table.next_row().unwrap_err();
    assert!(matches!(error.problem(), Problem::Cell { line: 2, column, .. } if column == "mass"));
}

#[test]
fn columns_of_unequal_length_are_refused() {
    let error = Source::from_columns("t", [("x", vec!["1", "2"]), ("y", vec!["1"])]).unwrap_err();
    assert!(matches!(error.problem(), Problem::ShortColumn { column, rows: 1 } if column == "y"));
}

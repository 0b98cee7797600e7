//! The types and layouts that other programs export. `tests/data/exports.py` writes the files of `exports`.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use besov_table::{Cells, Kind, Levels, Options, Reader, Source};

use crate::{assert_refused, file, notes, read, summarise_source};

fn export(name: &str) -> Vec<u8> {
    file(&format!("exports/{name}"))
}

fn open(name: &str, expected: &[&str]) -> Reader {
    Reader::new(
        Source::open(format!("tests/data/{name}")).unwrap(),
        &Options::default(),
        expected,
    )
    .unwrap()
}

fn first_value(mut table: Reader) -> f64 {
    assert!(table.next_row().unwrap());
    table.values()[0]
}

#[test]
fn durations_are_seconds_whatever_their_unit_and_writer() {
    let table = |names: &str| {
        let row = |value| vec![value; names.split(',').count()].join(",");
        format!(
            "{names}|{}",
            ["90", "4320000", "-2", "NaN"].map(row).join("|")
        )
    };
    assert_eq!(
        read(export("durations-arrow.parquet"), ""),
        table("s,ms,us,ns,inner.wait")
    );
    for writer in ["polars", "fastparquet"] {
        assert_eq!(
            read(export(&format!("durations-{writer}.parquet")), ""),
            table("wait"),
            "{writer}"
        );
    }
    let [nanos, micros] =
        ["ns", "us"].map(|unit| read(file(&format!("cases/durations-{unit}.parquet")), ""));
    assert!(nanos.starts_with("wait,y|2010,33.617|"), "{nanos:.99}");
    assert_eq!(nanos, micros);
}

#[test]
fn periods_start_when_pandas_says() {
    assert_eq!(
        read(export("periods.parquet"), ""),
        read(export("periods.csv"), "--header 1")
    );
}

#[test]
fn intervals_last_as_long_as_duckdb_says() {
    let id = "00112233-4455-6677-8899-aabbccddeeff";
    assert_eq!(
        read(export("duckdb.parquet"), ""),
        format!("id,span,seconds|{id},172801.5,172801.5|{id},36752400,36752400")
    );
}

#[test]
fn a_model_that_was_fitted_on_stored_values_keeps_them() {
    for (name, convention, expected) in [
        ("cases/durations-ns.parquet", None, 2010e9),
        ("cases/durations-us.parquet", None, 2010e6),
        ("cases/durations-ns.parquet", Some(""), 2010.0),
        ("exports/periods.parquet", None, -1.0),
    ] {
        let mut table = open(name, &[]);
        table.select(0, Some(Kind::Number));
        table.recall(0, convention);
        assert_eq!(first_value(table), expected, "{name}");
    }
    let bytes = Vec::from_iter((0..16).map(|digit| 0x11 * digit))
        .escape_ascii()
        .to_string();
    for (name, column, level) in [("duckdb", 0, &*bytes), ("limits", 1, "-150e-2")] {
        let mut table = open(&format!("exports/{name}.parquet"), &[]);
        table.select_levels(column, Levels::closed(["other", level, "last"]));
        assert_eq!(first_value(table), 1.0, "{name}");
    }
}

#[test]
fn far_dates_are_read_and_decimals_keep_their_places() {
    // From `date -u -d 9999-12-31 +%s`.
    assert_eq!(
        read(export("limits.parquet"), ""),
        "day,price|253402214400,-1.5|-62135596800,0.05"
    );
    let (mut table, mut cells) = (open("exports/limits.parquet", &[]), Cells::default());
    table.select(1, None);
    while table.next_row().unwrap() {
        cells.row(&table);
    }
    assert_eq!(cells.as_bytes(), b"9999-12-31,-1.50,0001-01-01,0.05,");
}

#[test]
fn an_index_is_an_input_just_if_it_would_be_in_csv() {
    for (name, start) in [
        (
            "cases/range-index.parquet",
            "year,x,y|1900,0.086,0.203|1901,",
        ),
        ("cases/parts/part.0.parquet", "x,y|0.801,-1.126|"),
        ("cases/brotli.parquet", "x,y|0.086,0.611|"),
        ("exports/stale-range.parquet", "y|2|3"),
    ] {
        assert!(read(file(name), "").starts_with(start), "{name}");
    }
}

fn read_folder(path: impl AsRef<Path>) -> (String, String) {
    summarise_source(Source::open(path).unwrap(), "")
}

fn folder_of(files: &[(&str, &[u8])]) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    read_folder(folder.path())
}

#[test]
fn a_folder_is_its_parts_in_order_with_its_keys_as_columns() {
    let [first, second] =
        [0, 1].map(|part| read(file(&format!("cases/parts/part.{part}.parquet")), ""));
    assert_eq!(
        read_folder("tests/data/cases/parts").0,
        first + &second["x,y".len()..]
    );
    assert_eq!(
        read_folder("tests/data/exports/hive").0,
        "month,site,y|2,NaN,2.5|2,z,3.5|10,a/b c,1.5"
    );
    let (table, said) = folder_of(&[
        ("_SUCCESS", b"done"),
        (".part-2.csv.crc", b"\0\0"),
        ("part-0.csv", b""),
        ("part-1.csv", b"x;y\n"),
        ("part-2.csv", b"x;y\n1.234;\"2,5\"\n"),
        ("part-10.csv", b"y;x\n4;3\n"),
        ("part-11.json", b"{\"x\":5}"),
    ]);
    assert_eq!(table, "x,y|1234,2.5|3,4|5,NaN");
    assert!(said.contains("part-11.json lacks \"y\""), "{said}");
    assert_eq!(
        folder_of(&[("k=1/a", b"1,2\n"), ("k=2/a", b"3,4\n")]).0,
        "k,column1,column2|1,1,2|2,3,4"
    );

    let mut table = {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("k=1")).unwrap();
        fs::write(
            folder.path().join("k=1/a"),
            file("cases/durations-us.parquet"),
        )
        .unwrap();
        Reader::new(
            Source::open(folder.path()).unwrap(),
            &Options::default(),
            &[],
        )
        .unwrap()
    };
    table.select(1, Some(Kind::Number));
    assert_eq!(first_value(table), 2010e6);
}

#[test]
fn a_folder_that_is_no_table_says_why() {
    let part: (&str, &[u8]) = ("a.csv", b"x,y\n1,2\n");
    for (other, words) in [
        (
            ("b.csv", &b"x,z\n1,2\n"[..]),
            "part b.csv: it has the column \"z\" and lacks \"y\"",
        ),
        (
            ("b.parquet", b"PAR1\x15..."),
            "part b.parquet: cannot read this Parquet file",
        ),
        (("_delta_log/0.json", b"{}"), "a Delta table"),
    ] {
        let message = folder_of(&[part, other]).0;
        assert!(message.contains(words), "{message}");
    }
    assert!(folder_of(&[]).0.contains("empty"));
}

#[test]
fn serial_days_are_dates_or_times_by_their_column() {
    let times = "day,clock,length\n1850-06-01T12,12:00,999:00\n1899-12-31,24:00,1000:00:00\n1900-03-01,00:00,24:00\n";
    assert!(read(times, "").ends_with("|-2209075200,86400,3600000|-2203891200,0,86400"));
    for name in ["times.xlsx", "times-1904.xlsx"] {
        assert_eq!(read(export(name), ""), read(times, ""), "{name}");
    }
    let mut table = open("cases/before-1900.xlsx", &[]);
    for month in 0..60 {
        assert!(table.next_row().unwrap());
        assert_eq!(
            table.cell(0),
            format!("{}-{:02}-01", 1897 + month / 12, month % 12 + 1)
        );
    }
}

#[test]
fn a_merged_cell_fills_its_rows_but_not_a_row_of_units() {
    let table = read(file("cases/merged-cells.xlsx"), "");
    assert_eq!(
        ["|A,", "|B,", "|C,", "|D,"].map(|site| table.matches(site).count()),
        [30; 4]
    );
    assert_eq!(read(export("merged.xls"), ""), "site,y|a,1|a,2|NaN,3");
    let (mut table, mut cells) = (open("exports/merged.ods", &[]), Cells::default());
    while table.next_row().unwrap() {
        cells.row(&table);
    }
    assert_eq!(
        cells.as_bytes(),
        b"a,00:05:30,,a,26:00:00,,,-1200:00:00.5,,"
    );
}

#[test]
fn formulas_that_were_never_computed_are_an_error_where_they_are_needed() {
    for (name, column) in [
        ("cases/formulas.xlsx", "\"sales\""),
        ("exports/placeholders.xlsx", "\"never\""),
        ("exports/merged.ods", "\"twice\""),
    ] {
        assert_refused(file(name), "", &["line 2", column, "never computed"]);
    }
    let mut table = open("exports/placeholders.xlsx", &[]);
    table.select(2, None);
    assert_eq!(first_value(table), 0.0);
}

#[test]
fn every_orientation_of_json_gives_the_same_table() {
    let expected = "wait,site,y|90,a,1.5|4320000,b,NaN|-2,a,3";
    assert_eq!(read(export("durations.csv"), ""), expected);
    for orientation in ["records", "columns", "index", "split", "table"] {
        assert_eq!(
            read(export(&format!("{orientation}.json")), ""),
            expected,
            "{orientation}"
        );
    }
    assert_eq!(
        read(export("values.json"), ""),
        expected.replace("wait,site,y", "column1,column2,column3")
    );
    assert_eq!(
        read(file("cases/orient-index.json"), "")
            .matches('|')
            .count(),
        40
    );
    for (document, expected) in [
        (r#"{"count":2,"data":[{"x":1},{"x":2}]}"#, "x|1|2"),
        (r#"{"x":[1,2],"y":[3,NaN]}"#, "x,y|1,3|2,NaN"),
        (r#"[["x","y"],["1",2]]"#, "x,y|1,2"),
        (r#"{"x":{"0":1.5},"y":{"0":2}}"#, "x,y|1.5,2"),
        (r#"{"0":{"x":1.5,"y":2}}"#, "x,y|1.5,2"),
        (r#"{"0":1.5,"1":2}"#, "value|1.5|2"),
        (r#"{"name":"y","index":[0,1],"data":[1.5,2]}"#, "y|1.5|2"),
        ("{\"a\":{\"b\":1}}\n{\"a\":{\"b\":2}}", "a.b|1|2"),
    ] {
        assert_eq!(read(document, ""), expected, "{document}");
    }
    assert_refused("[1.5,2,3]", "", &["array of single values"]);
}

#[test]
fn expected_names_settle_the_orientation_of_json() {
    let object = r#"{"a":{"x":1,"y":2},"b":{"x":3,"y":4}}"#;
    assert!(notes(object, "").contains("orientation \"columns\""));
    for (name, first) in [("y", 2.0), ("b", 3.0), ("b.y", 4.0)] {
        let mut table = Reader::new(
            Source::new("t", Cursor::new(object)),
            &Options::default(),
            &[name],
        )
        .unwrap();
        table.select(table.find(name).unwrap(), None);
        assert_eq!(first_value(table), first, "{name}");
    }
}

#[test]
fn epoch_milliseconds_get_a_note_and_are_no_index() {
    let object = r#"{"y":{"1704067200000":1,"1704070800000":2,"1704074400000":3}}"#;
    assert!(read(object, "").starts_with("index,y|1704067200000,1|"));
    assert!(notes(object, "").contains("milliseconds since 1970"));
    assert!(notes("t\n-86400000\n0\n86400000\n", "").contains("milliseconds"));
    assert_eq!(notes("t\n1704067200000.5\n1704070800000\n", ""), "");
}

#[test]
fn other_formats_are_refused_by_name() {
    assert_refused(file("cases/plots.arff"), "", &["ARFF"]);
    assert_refused(file("cases/sparse.svm"), "", &["LIBSVM"]);
    assert_refused("1 qid:3 1:0.5 # a\n0 qid:3 2:1\n", "", &["LIBSVM"]);
    assert_refused("<?xml version=\"1.0\"?>\n<a>1</a>\n", "", &["XML"]);
    assert_eq!(
        read("5 12:30\n6 13:30\n", "--delimiter space"),
        "column1,column2|5,45000|6,48600"
    );
}

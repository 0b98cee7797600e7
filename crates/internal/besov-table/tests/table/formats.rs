//! Workbooks, Parquet, JSON and archives. `tests/data/formats.py` writes the files.

use std::io::{self, Read};

use besov_table::{Options, Reader, Source};

use crate::text::gzip;
use crate::{assert_refused, file, notes, read, summarise};

pub const FORMATS: [&str; 10] = [
    "table.csv",
    "table.csv.zst",
    "table.zip",
    "table.json",
    "table.jsonl",
    "table.xlsx",
    "table.xls",
    "table.ods",
    "pandas.parquet",
    "polars.parquet",
];

pub fn format(name: &str) -> Vec<u8> {
    file(&format!("formats/{name}"))
}

#[test]
fn every_format_gives_the_same_table() {
    let expected = "when,site,open,count,y|1706707815,north,1,3,1.234|946598400,a \"b\", c,0,-4,NaN|NaN,é,1,5,0.0000001|1709251199,north,1,6,0.1";
    for name in FORMATS {
        assert_eq!(read(format(name), ""), expected, "{name}");
        assert_eq!(read(gzip(&format(name)), ""), expected, "{name} in gzip");
    }
    for name in ["table.xlsx", "table.json", "polars.parquet"] {
        assert_eq!(read(format(name), "--decimal comma"), expected, "{name}");
    }
}

#[test]
fn a_sheet_is_chosen_by_name_number_or_columns() {
    let book = format("table.xlsx");
    for flags in ["--sheet shift_times", "--sheet 2"] {
        assert_eq!(read(&book, flags), "start,length|48600,93600");
    }
    let said = notes(&book, "");
    assert!(
        said.contains("sheet \"Data\"") && said.contains("line 4 as the header"),
        "{said}"
    );
    assert_refused(&book, "--sheet 3", &["\"Data\", \"Shift times\""]);
    assert_refused("x\n1\n", "--sheet 1", &["--sheet"]);
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/formats/table.xlsx");
    let table = Reader::new(
        Source::open(path).unwrap(),
        &Options::default(),
        &["length"],
    )
    .unwrap();
    assert_eq!(table.find("length").unwrap(), 1);
}

#[test]
fn parquet_keeps_its_types() {
    let types = format("types.parquet");
    assert_eq!(
        read(&types, ""),
        "day,instant,clock,price,single,large,inner.a|-86400,1.5,48600,-1234.56,0.1,4000000000,7"
    );
    assert!(notes(&types, "").contains("lists: \"list\""));
}

#[test]
fn json_records_may_differ_in_their_keys() {
    let lines = "# {made} today\n{\"b\":{\"c\":1},\"y\":NaN}\n\n{\"a\":\"}NaN\\\"\",\"b\":{\"c\":2},\"y\":3}\n{\"y\":4,\"a\":null}";
    assert_eq!(read(lines, ""), "a,b.c,y|NaN,1,NaN|}NaN\",2,3|NaN,NaN,4");
    let late = format!("{}{{\"x\":1,\"z\":2}}", "{\"x\":1}\n".repeat(20_000));
    assert!(notes(late, "").contains("\"z\" of line 20001"));
    assert_refused("{\"x\":1}\n{\"x\":2}\n{\"x\":oops}\n", "", &["record 3"]);
    assert_refused("[{\"x\":1},{\"x\":2}", "", &["truncated"]);
    for document in ["{\"x\":[1,2],\"y\":[3]}", "[{\"x\":1},2]"] {
        assert_refused(document, "", &["array of objects"]);
    }
}

#[test]
fn damaged_and_oversized_files_are_refused() {
    assert_refused(format("two.zip"), "", &["one file", "\"a.csv\", \"b.csv\""]);
    for name in [
        "table.csv.zst",
        "table.zip",
        "table.xlsx",
        "table.xls",
        "pandas.parquet",
    ] {
        let bytes = format(name);
        assert_refused(&bytes[..bytes.len() / 2], "", &[]);
    }
    let nest = (0..5).fold(b"x\n1\n".to_vec(), |bytes, _| gzip(&bytes));
    assert_refused(nest, "", &["nest"]);
    let endless = b"{\"x\":\"".chain(io::repeat(b'a'));
    assert!(summarise(endless, "").0.contains("limit of 4194304"));
    assert_refused(
        zstd::encode_all(&vec![b'1'; 5 << 20][..], 1).unwrap(),
        "",
        &["limit of 4194304"],
    );
}

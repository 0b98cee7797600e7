//! Delimited text: separators, encodings, headers and cells.

use std::io::{self, Write};

use besov_table::{DateOrder, DecimalMark, Kind, Options, Writer, time};

use crate::{assert_refused, notes, read, summarise};

const CLEAN: &str = "x,y\n1.5,-2\n1234.25,4\n7,8\n";
const VALUES: &str = "x,y|1.5,-2|1234.25,4|7,8";

pub const SAVED_FORMS: &[&str] = &[
    CLEAN,
    "x,y\r\n1.5,-2\r\n1234.25,4\r\n7,8",
    "x,y\r1.5,-2\r1234.25,4\r7,8\r",
    "x,y\r\r\n1.5,-2\r\r\n1234.25,4\r\r\n7,8\r\r\n",
    "\u{feff}x;y\n1,5;-2\n1234,25;4\n7;8\n",
    "x;y\n1,5;\u{2212}2\n1.234,25;4\n7;8\n",
    "x\ty\n1,5\t-2\n1\u{a0}234,25\t4\n7\t8\n",
    "x;y\n1.5;-2\n1'234.25;4\n7;8\n",
    "x|y\n1.5|-2\n1234.25|4\n7|8\n",
    "\"x\", \"y\"\n\"1.5\", \"-2\"\n\"1,234.25\", 4\n7, 8\n",
    "x,y\n\"1,5\",-2\n\"1234,25\",4\n7,8\n",
    " x , y \n 1.5e0 , -2 \n+1234.25,4.0\n7,8\n",
    "Report\n\nx,y\n1.5,-2\n\n1234.25,4\n  \n7,8\n\n",
    "Report, final\nx,y\n1.5,-2\n1234.25,4\n7,8\n",
    "Report,\nMade,2024-01-31\n,\nx,y\n1.5,-2\n1234.25,4\n7,8\n,\n,\n",
    "# made by: a, b\nx,y\n(s),(m)\n1.5,-2\n1234.25,4\n7,8\n",
    "sep=;\nx;y\n1.5;-2\n1234.25;4\n7;8\n",
    "x,y,\n1.5,-2,\n1234.25,4,\n7,8,\n",
    "x,y\n1.5,-2,\n1234.25,4,\n7,8,\n",
    ",x,y\n0,1.5,-2\n1,1234.25,4\n2,7,8\n",
    "\"\",\"x\",\"y\"\n\"a\",1.5,-2\n\"b\",1234.25,4\n\"c\",7,8\n",
    "x,y\n1,1.5,-2\n2,1234.25,4\n3,7,8\n",
    "\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 1234.25 4\n\"3\" 7 8\n",
    "# x,y\n1.5,-2\n1234.25,4\n7,8\n",
    "# x y\n1.5 -2\n1234.25 4\n7 8\n",
    "% x y\n1.5 -2\n1234.25 4\n7 8\n",
    "#x y\n#m m/s\n1.5 -2\n1234.25 4\n7 8\n",
    "# a 5 \"gauge, 3, 4\nx y\n1.5 -2\n# moved\n1234.25 4\n7 8\n",
    "Readings of the gauge\n\n      x   y\n-------  --\n    1.5  -2\n1234.25   4\n      7   8\n",
    "x,y\nkg,m/s\n1.5,-2\n1234.25,4\n7,8\n",
    "x,y\n$1.50,-2 kg\n\"$1,234.25\",4 kg\n$7,8kg\n",
    "x;y\n1,5 €;(2 €)\n1.234,25 €;4 €\n7 €;8 €\n",
    "x,y\n1.5,-2\n# moved\n1234.25,4\n7,8\n",
    "# Run 2 of 5\n#\nx y\n1.5 -2\n1234.25 4\n7 8\n",
];

#[test]
fn every_saved_form_gives_the_same_table() {
    for form in SAVED_FORMS {
        assert_eq!(read(form, ""), VALUES, "{form:?}");
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn encodings_and_gzip_are_undone() {
    let text = "t °C,é\n1,2\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let forms = [
        text.into(),
        b"t \xb0C,\xe9\n1,2\n".to_vec(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ];
    for form in forms {
        assert_eq!(read(&form, ""), "t °C,é|1,2");
        assert_eq!(
            read([gzip(&form[..5]), gzip(&form[5..])].concat(), ""),
            "t °C,é|1,2"
        );
    }
    assert_eq!(read(b"\xe4,y\n1,2\n", "--encoding windows-1251"), "д,y|1,2");
    assert_refused(b"\xc3\xa9,\xe9\n1,2\n", "", &["UTF-8", "--encoding"]);
    assert_refused(b"PK\x03\x04....", "", &["zip"]);
}

#[test]
fn bytes_that_are_not_text_are_named_with_their_place() {
    let long = format!("é,y\r\n{}", "1,2\r\n".repeat(30_000));
    let stray = [long.as_bytes(), b"1,\xe9\r\n1,2\r\n"].concat();
    assert_refused(stray, "", &["line 30002:", "UTF-8"]);
    let mut zipped = gzip(long.as_bytes());
    for length in [12, zipped.len() / 2, zipped.len() - 1] {
        assert_refused(&zipped[..length], "", &["gzip", "truncated"]);
    }
    let padded = [
        zipped.clone(),
        vec![0; 700],
        gzip(b"3,4\n"),
        vec![0; 100_000],
    ]
    .concat();
    assert!(read(padded, "").ends_with("|1,2|3,4"));
    *zipped.last_mut().unwrap() ^= 1;
    assert_refused(zipped, "", &["gzip", "damaged"]);
}

#[test]
fn a_table_needs_no_header() {
    assert_eq!(read("1,2\n3,4\n", ""), "column1,column2|1,2|3,4");
    assert_eq!(read("Title\n1.5,2\n3,4\n", ""), "column1,column2|1.5,2|3,4");
    assert_eq!(
        read(" 1.0  2e1\n-3.0  4e1\n", ""),
        "column1,column2|1,20|-3,40"
    );
    assert_eq!(
        read("# A few words\n1 2\n3 4\n", ""),
        "column1,column2|1,2|3,4"
    );
    assert_eq!(read(",0\n0.5,3\n1.5,5\n", ""), "index,0|0.5,3|1.5,5");
    assert_eq!(
        read(" 1948 1949\n1948 1 2 3 4\n1949 5 6 --- 8\n", ""),
        "column1,column2,column3,column4,column5|1948,1,2,3,4|1949,5,6,NaN,8"
    );
    assert!(notes("1,2\n3,4\n", "").contains("found no header"));
    assert_eq!(read("10,20\n3,4\n", "--header 1"), "10,20|3,4");
    assert_eq!(
        read(",0,1\n0,3.5,4.5\n1,5.5,6.5\n", ""),
        "0,1|3.5,4.5|5.5,6.5"
    );
    assert_refused("0,1\n3.5,4.5\n", "", &["--header 1", "--no-header"]);
}

#[test]
fn missing_values_keep_their_rows() {
    assert_eq!(
        read("x,y\nNA,1\n2,nan\n,\nNULL,\n5\n6,7\n", ""),
        "x,y|NaN,1|2,NaN|NaN,NaN|NaN,NaN|5,NaN|6,7"
    );
    assert_eq!(read("x\n1,5\n\n2\n\"\"\n\n", ""), "x|1.5|NaN|2|NaN");
    assert_eq!(
        read("x,y\n1.5,-999.0\n2,3\n", "--missing -999"),
        "x,y|1.5,NaN|2,3"
    );
}

#[test]
fn an_ambiguous_cell_is_settled_by_a_later_one_or_by_a_flag() {
    let many = "1,234;1\n".repeat(20_000);
    assert!(read(format!("x;y\n{many}0,5;1\n"), "").starts_with("x,y|1.234,1|"));
    assert!(read(format!("x;y\n{many}1,234,567;1\n"), "").starts_with("x,y|1234,1|"));
    assert_refused(
        "x;y\n1,234;1\n",
        "",
        &["line 2", "\"x\"", "1,234", "--decimal"],
    );
    assert_refused("x;y\n1.234;1\n", "", &["--decimal"]);
    assert_refused("x,y\n\"1,234\",1\n", "", &["--decimal"]);
    assert_refused("x;y\n1,5;1\n2.5;1\n", "", &["line 3", "--decimal"]);
    assert_eq!(read("x;y\n1,234;1\n", "--decimal point"), "x,y|1234,1");
    assert_eq!(read("x,y\n1.234,1\n", ""), "x,y|1.234,1");

    assert_refused("t,y\n01/02/1970,1\n", "", &["01/02/1970", "--dates"]);
    assert_refused(
        "t,y\n13/01/1970,1\n01/13/1970,1\n",
        "",
        &["line 3", "--dates"],
    );
    assert_eq!(read("t,y\n01/02/1970,1\n", "--dates mdy"), "t,y|86400,1");
    assert_eq!(
        read("t,y\n01/02/1970,1\n01/13/1970,2\n", ""),
        "t,y|86400,1|1036800,2"
    );
    assert_eq!(read("t,y\n02.01.1970,1\n", ""), "t,y|86400,1");
    assert_eq!(read("t,y\n19700102,1\n", "--dates ymd"), "t,y|86400,1");
    assert_eq!(
        read("t\n19700101\n19700102\n19700103\n", ""),
        "t|0|86400|172800"
    );
    assert_refused("t,y\n01/02/1970,1\n", "--dates ymd", &["--dates"]);
}

#[test]
fn a_bad_row_is_named_by_its_line() {
    assert_refused(
        "x,y\r\n1,2\r\n\r\n3,abc\r\n4,5\r\n",
        "",
        &["line 4", "\"y\"", "abc"],
    );
    assert_refused("x,y\n1,abc\n3,4\n5,6\n", "", &["line 2", "abc"]);
    assert_refused(
        "\"x\nx\",y\n1,2\n3,inf\n4,5\n",
        "",
        &["line 4", "not finite"],
    );
    assert_refused("x,y\n1,2\n3,1e999\n", "", &["line 3", "not finite"]);
    assert_refused("x,y\n1,2\n3,4,5\n6,7\n8,9\n", "", &["line 3", "3 cells"]);
    assert_refused(
        "x,y\n1,2\n3,4\n0,5,1,5\n6,7\n8,9\n",
        "",
        &["line 4", "4 cells"],
    );
    assert_refused("x,y\n1,2\n3,4\n\"5,6\n7,8\n", "", &["line 4", "quote"]);
    assert_refused(
        "t,y\n2023-02-28,1\n2023-02-29,2\n2023-03-01,3\n",
        "",
        &["line 3", "not a date"],
    );
    assert_refused("\n\n", "", &["empty"]);
}

#[test]
fn limits_stop_endless_input() {
    assert!(summarise(io::repeat(b'1'), "").0.contains("4194304"));
    assert!(read("1,".repeat(65_537), "").contains("65536"));
}

#[test]
fn thousands_must_come_in_threes() {
    let parse = |cell, mark| {
        let mut options = Options::default();
        options.decimal = Some(mark);
        Kind::Number.parse(cell, &options).ok()
    };
    for cell in [
        "12,34", "1,2345", ",123", "0,123", "1,234,", "1.2.3", "1 2", "--1", "1_000", "0x10", "e5",
    ] {
        assert_eq!(parse(cell, DecimalMark::Point), None, "{cell}");
    }
    assert_eq!(parse("12,34,567.5", DecimalMark::Point), Some(1_234_567.5));
    assert_eq!(parse("-1,5E-3", DecimalMark::Comma), Some(-0.0015));
}

#[test]
fn spellings_of_one_time_agree() {
    // From `date -u -d '2024-01-31 13:30' +%s`.
    const MOMENT: f64 = 1_706_707_800.0;
    let mut options = Options::default();
    options.dates = Some(DateOrder::Mdy);
    let seconds = |cell| Kind::Time.parse(cell, &options).ok();
    for cell in [
        "2024-01-31T13:30:00Z",
        "2024-01-31 13:30",
        "2024/1/31 1:30:00 PM",
        "1/31/24 13:30",
        "2024-01-31T19:00:00.000+05:30",
        "2024-01-31 08:30:00 -0500",
        "2024-01-31 14:30:00+01",
        "2024-01-31T14:30:00+01:00[Europe/Paris]",
        "2024-01-31 14:30:00 CET",
        "20240131T133000Z",
        "Wed, 31 Jan 2024 13:30:00 GMT",
        "January 31st, 2024, 1:30 p.m.",
        "31-JAN-24 13:30",
        "2024-01-31 06:30 MST",
        "2024-01-31T13.5",
        "2024-W05-3T13:30",
        "2024-031T13:30",
    ] {
        assert_eq!(seconds(cell), Some(MOMENT), "{cell}");
    }
    for cell in [
        "1970-04",
        "Apr 1970",
        "04/1970",
        "1970Q2",
        "Q2 1970",
        "2Q1970",
        "1970-Q2",
        "Q2-70",
        "1970M04",
        "1970M4",
        "Apr-70",
        "1970 Apr",
        "1970-W14-3",
        "1970-04-01 12:00 AM",
    ] {
        assert_eq!(seconds(cell), Some(90.0 * 86_400.0), "{cell}");
    }
    for cell in [
        "2024-13-01",
        "2024-01-31 25:00",
        "2024-01-31 13:30 IST",
        "2024-01-31x",
        "1-2",
        "May",
        "Q5 1970",
        "2021-W53",
        "1970M13",
        "Q1",
        "2024-01-31 13.30",
    ] {
        assert_eq!(seconds(cell), None, "{cell}");
    }
    assert_eq!(seconds("2024-01-31T13:30.5"), Some(MOMENT + 30.0));
    for (cell, seconds) in [
        ("13:30", 48_600.0),
        ("1:30:15 PM", 48_615.0),
        ("12 AM", 0.0),
        ("12:30.5", 45_030.0),
        ("-26:00", -93_600.0),
    ] {
        assert_eq!(Kind::Clock.parse(cell, &options), Ok(seconds), "{cell}");
    }
    assert_eq!(Kind::Clock.format(48_600.25), "13:30:00.25");
    assert_eq!(time::format(MOMENT + 0.25), "2024-01-31T13:30:00.25");
}

#[test]
fn written_text_is_never_a_formula() {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    for text in ["=1+1", " @a", "-2", "-2+3", "a,\"b\"\n", "-"] {
        writer.text(text);
    }
    writer.number(f64::NAN);
    writer.number(0.1);
    writer.end_row().unwrap();
    assert_eq!(
        String::from_utf8(bytes).unwrap(),
        "'=1+1,' @a,-2,'-2+3,\"a,\"\"b\"\"\n\",-,,0.1\n"
    );
}

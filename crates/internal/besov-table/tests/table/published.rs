//! Made-up files in the shapes that agencies, loggers and spreadsheets give them.

use crate::{assert_refused, file, notes, read};

fn text(name: &str) -> Vec<u8> {
    file(&format!("text/{name}"))
}

#[test]
fn ordinary_files_read_as_they_are() {
    // The times are from `date -u -d ... +%s`.
    for (name, flags, rows, start) in [
        (
            "aligned-blank.txt",
            "",
            40,
            "day,rain,temp,wind|0,0,20,100|1,0.1,20.1,101|2,NaN,20.2,102|",
        ),
        (
            "percent-header.txt",
            "--delimiter space",
            40,
            "year,rain,temp|1950,500,10|",
        ),
        ("percent-header.txt", "", 40, "year,rain,temp|1950,500,10|"),
        (
            "comments.txt",
            "",
            48,
            "column1,column2,column3,column4|2000,1,2000.042,370|",
        ),
        (
            "percent-comments.txt",
            "",
            40,
            "year,anomaly|1950,0|1951,0.199|",
        ),
        (
            "spaces-with-text.txt",
            "",
            40,
            "day,site,temp|0,0,0|1,0,0.199|",
        ),
        (
            "logger.dat",
            "",
            48,
            "TIMESTAMP,RECORD,RH,AirT|1705104000,0,50,10|",
        ),
        (
            "gauge.rdb",
            "",
            48,
            "agency_cd,site_no,datetime,flow,flow_cd|USGS,1646500,1704067200,1000,A|",
        ),
        (
            "years-as-names.csv",
            "",
            40,
            "Country Name,Country Code,Indicator Name,Indicator Code,2019,2020,2021|Land 0,L00,GDP,NY.GDP,0,0,0|",
        ),
        (
            "percent-and-currency.csv",
            "",
            40,
            "discount,sales|0,1000|0.01,1037|",
        ),
        (
            "excel-months.csv",
            "",
            150,
            "month,y|1104537600,9.98|1107216000,",
        ),
        ("weeks.csv", "", 150, "week,y|1578268800,9.98|1578873600,"),
        ("quarters.csv", "", 150, "q,y|315532800,9.98|323395200,"),
        ("clock.csv", "", 150, "time,y|0,9.98|480,"),
        (
            "date-and-time.csv",
            "",
            150,
            "date,time,y|1705104000,0,9.98|1705104000,3600,",
        ),
        ("minus-in-name.csv", "", 40, "-dT/dt,y|0,0|"),
        (
            "short-years.csv",
            "--dates ymd",
            100,
            "day,y|1704067200,0|1704153600,",
        ),
        (
            "short-years.csv",
            "--earlier --dates ymd",
            100,
            "day,y|1704067200,0|1704153600,",
        ),
        (
            "month-dot-year.csv",
            "--dates dmy",
            96,
            "month,y|1420070400,0|1422748800,",
        ),
        (
            "ddmmyyyy.csv",
            "--dates dmy",
            100,
            "day,y|1704067200,0|1704153600,",
        ),
        (
            "yyyymmddhh.csv",
            "--dates ymd",
            150,
            "t,y|1705104000,9.98|1705107600,",
        ),
    ] {
        let table = read(text(name), flags);
        assert!(table.starts_with(start), "{name}: {table:.200}");
        assert_eq!(table.matches('|').count(), rows, "{name}");
    }
}

#[test]
fn what_may_be_misread_gets_a_note() {
    for (name, words) in [
        ("missing-code.csv", "--missing -999"),
        ("month-dot-year.csv", "--dates dmy"),
        ("ddmmyyyy.csv", "--dates dmy"),
        ("yyyymmddhh.csv", "--dates ymd"),
        ("ditto-marks.csv", "lines 7 to 32"),
    ] {
        assert!(notes(text(name), "").contains(words), "{name}");
    }
    assert_eq!(notes(text("missing-code.csv"), "--missing -999"), "");
    for (cells, is_noted) in [
        ("1 2 3 9999", true),
        ("5 9000 -99.9", true),
        ("10 60 99", false),
        ("-99 -70 -20", false),
    ] {
        let table = format!("x\n{}\n", cells.replace(' ', "\n"));
        assert_eq!(notes(table, "").contains("--missing"), is_noted, "{cells}");
    }
    assert_eq!(notes("x,y,note\n1,2,\"two\nlines\"\n3,4,a\n", ""), "");
}

#[test]
fn a_header_that_is_one_cell_short_needs_evidence_of_row_names() {
    for name in ["extra-cell.csv", "unnamed-last-column.csv"] {
        assert_refused(text(name), "", &["one cell more", "line 1", "--row-names"]);
    }
    assert_refused("day,price\n1,100,250\n2,104,137\n", "", &["one cell more"]);
    assert_refused(
        "t,y\n2024-01-01,5,0\n2024-01-02,6,1\n",
        "",
        &["one cell more"],
    );
    for (table, flags) in [
        ("x,y\n\"7\",1,2\n\"3\",3,4\n", ""),
        ("x y\nMazda 1 2\nFiat 3 4\n", ""),
        ("x,y\n7,1,2\n3,3,4\n", "--row-names"),
    ] {
        assert_eq!(read(table, flags), "x,y|1,2|3,4");
    }
}

#[test]
fn a_blank_between_spaces_is_found_by_its_place_or_refused() {
    assert_eq!(
        read("a    b    c\n1.5  2    3\n     5    6\n7    8\n", ""),
        "a,b,c|1.5,2,3|NaN,5,6|7,8,NaN"
    );
    assert_eq!(
        read("a b c\n1.25 2 3\n4  6\n7 88 9\n", ""),
        "a,b,c|1.25,2,3|4,NaN,6|7,88,9"
    );
    assert_refused("a b c\n1.25 2 3\n4 6\n7 88 9\n", "", &["line 3", "2 cells"]);
}

#[test]
fn numbers_are_dates_only_as_a_whole_column() {
    assert_eq!(
        read("t,y\n1011970,1\n2011970,2\n", "--dates dmy"),
        "t,y|0,1|86400,2"
    );
    assert_eq!(
        read("t,y\n700101,1\n700102,2\n700103,3\n", "--dates ymd"),
        "t,y|0,1|86400,2|172800,3"
    );
    assert_eq!(
        read("t,y\n197001,120999\n197002,197003\n", "--dates ymd"),
        "t,y|0,120999|2678400,197003"
    );
    let days: String = (20..30).map(|day| format!("202302{day},1\n")).collect();
    assert_refused(
        format!("t,y\n{days}"),
        "--dates ymd",
        &["line 11", "20230229"],
    );
    let days: String = (25..32).map(|day| format!("Jan-{day},1\n")).collect();
    assert_refused(format!("t,y\n{days}Feb-01,1\n"), "", &["line 2"]);
}

#[test]
fn a_column_has_one_unit() {
    let rows = "5%\n7.5%\n0\n1%\n2%\n3%\n4%\n6%\n8%\n9%\n";
    assert!(read(format!("x\n{rows}"), "").starts_with("x|0.05|0.075|0|"));
    assert_refused(format!("x\n{rows}12\n"), "", &["line 12", "unit"]);
    assert_refused(
        format!("x\n{}5 g\n", rows.replace('%', " kg")),
        "",
        &["line 12", "unit"],
    );
    assert_eq!(read("5%,95%\n1,2\n3,4\n", ""), "5%,95%|1,2|3,4");
}

#[test]
fn earlier_options_settle_doubts_and_give_way_to_evidence() {
    let earlier =
        "--earlier --decimal comma --dates mdy --missing -999 --encoding windows-1251 --header 3";
    assert_eq!(
        read(b"t;\xe4\n01/02/1970;1.234\n01/03/1970;-999\n", earlier),
        "t,д|86400,1234|172800,NaN"
    );
    assert_eq!(
        read("t,д\n01/02/1970,1.234\n13/01/1970,2\n", earlier),
        "t,д|2678400,1.234|1036800,2"
    );
}

//! Spellings that only a whole column shows, and the text around a table.

use std::io::Cursor;

use besov_table::{Kind, Levels, Options, Reader, Source};
use jiff::ToSpan;
use jiff::civil::{DateTime, date};

use crate::kinds::{table, verdict};
use crate::{assert_refused, file, notes, open, read};

fn case(name: &str) -> Vec<u8> {
    file(&format!("cases/{name}"))
}

/// The values of cells that are separated by bars.
fn values(cells: &str) -> String {
    read(table(cells.split('|')), "")
        .replace("x,y|", "")
        .replace(",1|", " ")
        .replace(",1", "")
}

#[test]
fn ordinary_files_are_read_with_a_note() {
    for (name, rows, start, words) in [
        ("question-marks.csv", 120, "power,mass,y|100,1216,18.6|", ""),
        (
            "unlisted-units.csv",
            120,
            "engine,power,economy,y|1405,176.5,26.92,23|",
            "in kmpl",
        ),
        (
            "suffixes.csv",
            120,
            "volume,y|877860,18.5|1210000,20.4|",
            "thousands and millions",
        ),
        (
            "flagged-values.txt",
            144,
            "yyyy,mm,tmax,rain,sun|2010,1,6.3,78.7,55.4|",
            "\"Provisional\" on line 145: 4",
        ),
        ("flagged-values.txt", 144, "yyyy,", "\"68.9*\""),
        (
            "dotted-clock.csv",
            120,
            "Date,Time,y|1646956800,64800,-5.1|",
            "",
        ),
        (
            "word-or-month.csv",
            400,
            "handover,area,y|Available now,163,20.5|",
            "read as a category",
        ),
        (
            "year-first-logger.csv",
            400,
            "Date Time,Soil|1686729600,11.56|",
            "year first",
        ),
        (
            "code-minus-200.csv",
            400,
            "time,",
            "\"temp\": -200 was read as a number",
        ),
        (
            "unnamed-years.csv",
            32,
            "index,Mietindex,Anstieg|1990,61.5,2.5|",
            "footer, from line 38",
        ),
    ] {
        let flags = if name == "unnamed-years.csv" {
            "--header 4"
        } else {
            ""
        };
        let (table, said) = (read(case(name), flags), notes(case(name), flags));
        assert!(table.starts_with(start), "{name}: {table:.200}");
        assert_eq!(table.matches('|').count(), rows, "{name}");
        assert!(said.contains(words), "{name}: {said}");
    }
}

#[test]
fn cells_are_read_as_their_column_shows() {
    for (cells, expected) in [
        ("1|?|—|??|:|2", "1 NaN NaN NaN NaN 2"),
        ("1 room|2 rooms|2 rooms", "1 2 2"),
        ("5.5 L/100km|6 L/100km", "5.5 6"),
        ("1e-5 mol|2 mol", "0.00001 2"),
        ("1200cc|1400cc|1200cc", "1200 1400 1200"),
        ("293.5K|300K", "293.5 300"),
        ("950|1.2K|3M|0.5B", "950 1200 3000000 500000000"),
        ("12.5k|40k", "12500 40000"),
        ("£1.2m|£500k|£7", "1200000 500000 7"),
        ("1,2 Mio. €|5 k€", "1200000 5000"),
        ("1.5*|2|3.5 †|4**", "1.5 2 3.5 4"),
        ("10.05.10|10.06.10|10.00.00", "36310 36370 36000"),
        ("PT5M30S|P1W|-PT0.5S|P1DT1H", "330 604800 -0.5 90000"),
        (
            "1 day, 2:00:00|3 days|0:00:05|2 days",
            "93600 259200 5 172800",
        ),
        ("11/03/1970 18.00.00|13/03/1970 9.30.00", "6026400 6168600"),
    ] {
        assert_eq!(values(cells), expected, "{cells}");
    }
    for cells in [
        "4WD|2WD",
        "3*|4*|5",
        "*|**|***",
        "?|",
        "5K|10K",
        "4th|5th",
        "1. Klasse|2. Klasse",
        "2 BHK|1 RK",
        "P1|P2|PT",
    ] {
        assert_eq!(
            verdict(cells.split('|').cycle().take(120)),
            "Category",
            "{cells}"
        );
    }
    assert_eq!(
        verdict(["2024:01:31", "2024:02:01", "2024:02:02"]),
        "unread"
    );
}

#[test]
fn a_stray_suffix_is_an_error() {
    for (usual, stray) in [
        ("#", "12B"),
        ("#", "12 abc"),
        ("# kmpl", "26 km/kg"),
        ("#.5m", "500k"),
        ("#.5k", "1.2m"),
    ] {
        let cells = (1..100).map(|row| usual.replace('#', &row.to_string()));
        assert_refused(
            table(cells.chain([stray.to_owned()])),
            "",
            &["line 101", stray],
        );
    }
}

#[test]
fn a_later_row_is_read_by_the_convention_of_the_first_table() {
    for (first, cell, expected) in [
        ("877.5K|1.2M", "300K", Some(300_000.0)),
        ("877.5K|1.2M", "3 kg", None),
        ("293.5K|300K", "300K", Some(300.0)),
        ("877.5K|900K", "1.2M", Some(1200.0)),
        ("1405 CC|475 CC", "990 CC", Some(990.0)),
        ("1405 CC|475 CC", "990", Some(990.0)),
        ("1405 CC|475 CC", "1.4 L", None),
        ("5 kg|6 kg", "12 lb", None),
        ("5|6", "12 kg", Some(12.0)),
        ("5|6", "300K", None),
        ("5%|6%", "0.2", Some(0.2)),
        ("70/01/30|70/01/31|70/02/01", "70/01/02", Some(86_400.0)),
        (
            "23/06/29|23/06/30|23/07/01",
            "23/06/14",
            Some(1_686_700_800.0),
        ),
    ] {
        let first = open(Cursor::new(table(first.split('|'))), "").unwrap();
        let mut later = Reader::new(
            Source::from_columns("t", [("x", [cell])]).unwrap(),
            &Options::default(),
            &[],
        )
        .unwrap();
        later.select(0, first.columns()[0].kind());
        later.recall(0, Some(&first.convention(0)));
        assert_eq!(
            later.next_row().ok().map(|_| later.values()[0]),
            expected,
            "{cell}"
        );
    }
}

#[test]
fn two_digit_years_are_found_by_the_spacing_of_the_rows() {
    let start = date(2023, 6, 14).at(8, 0, 0, 0);
    let series = |step: &dyn Fn(i64) -> jiff::Span, rows: i64| {
        Vec::from_iter((0..rows).map(|row| start + step(row)))
    };
    let weekdays = series(&|row| row.days(), 200)
        .into_iter()
        .filter(|time| time.weekday().to_monday_one_offset() < 6);
    let all: [(&str, Vec<DateTime>); 7] = [
        ("minutes", series(&|row| row.minutes(), 1500)),
        ("days", series(&|row| row.days(), 50)),
        ("newest first", series(&|row| (-row).weeks(), 50)),
        ("shuffled", series(&|row| (row * 37 % 101).days(), 101)),
        ("months", series(&|row| row.months(), 40)),
        ("weekdays", weekdays.collect()),
        (
            "events",
            series(&|row| (row * 30 + row * row % 29).minutes(), 1500),
        ),
    ];
    for (name, times) in all {
        let written = |form: &str| read(table(times.iter().map(|time| time.strftime(form))), "");
        for form in [
            "%y/%m/%d %H:%M",
            "%d/%m/%y %H:%M",
            "%m/%d/%y %H:%M",
            "%y-%b-%d %H:%M",
        ] {
            assert!(
                written(form) == written("%Y-%m-%d %H:%M"),
                "{name} as {form}"
            );
        }
    }
    // Days of one month are as even as the years that they would be, so the day stays first.
    assert_eq!(
        values("14/06/23|15/06/23|16/06/23"),
        values("2023-06-14|2023-06-15|2023-06-16")
    );
    let forced = read(case("year-first-logger.csv"), "--dates dmy");
    assert!(forced.starts_with("Date Time,Soil|1403510400,"));
}

#[test]
fn a_repeated_value_far_from_the_rest_gets_a_note() {
    for (low, code, repeats, is_noted) in [
        (0, -200, 3, true),
        (0, 555, 9, true),
        (500, 0, 9, true),
        (10, -50, 3, true),
        (0, 555, 1, false),
        (0, -1, 9, false),
        (5, 0, 9, false),
    ] {
        let cells = table((low..low + 100).chain(vec![code; repeats]));
        assert_eq!(
            notes(&cells, "").ends_with(&format!("--missing {code}")),
            is_noted,
            "{code}"
        );
        assert_eq!(notes(&cells, &format!("--missing {code}")), "");
    }
    assert_eq!(notes(table([1, 2, 3, 100].repeat(9)), ""), "");
}

#[test]
fn spaces_that_look_alike_are_one_level_unless_a_model_kept_them_apart() {
    let towns = read(case("no-break-space.csv"), "");
    assert_ne!(towns.contains("New York"), towns.contains("New\u{a0}York"));
    assert_eq!(
        values("a b|a\u{202f}b|a\u{a0}b|a \u{200b}b"),
        "a b a b a b a b"
    );
    let source = Source::from_columns("t", [("x", [" a\u{a0}b"])]).unwrap();
    let mut table = Reader::new(source, &Options::default(), &[]).unwrap();
    table.select_levels(0, Levels::closed(["a b", "a\u{a0}b"]));
    assert!(table.next_row().unwrap() && table.values() == [1.0]);
}

#[test]
fn a_footer_is_passed_over_and_a_bad_row_is_not() {
    let rows = "x,y,z\n1,2,3\n4,5,6\n7,8,9\n1,2,3\n4,5,6\n";
    for footer in [
        "Source: an office\n",
        ",,\nSource: an office,,\nNotes,,\n",
        "______\n© An office, 2022\n",
        "Data are, in part, estimates, or so\n",
    ] {
        for delimiter in [",", ";", "\t", " "] {
            let text = format!("{rows}{footer}").replace(',', delimiter);
            assert_eq!(read(&text, ""), read(rows, ""), "{text}");
            assert!(notes(&text, "").contains("footer"), "{text}");
        }
    }
    for bad in [
        "Source: an office\n7,8,9\n",
        "a b,5,6\n",
        "a,b,c\n",
        "abc\n",
    ] {
        assert_refused(
            format!("{}{bad}", rows.to_owned() + &rows[6..]),
            "",
            &["line 12"],
        );
    }
    assert_eq!(
        read(format!("{rows},Source: an office,\n,Some notes,\n"), ""),
        read(rows, "")
    );
    assert!(read("site,y\na,1\na,2\nNew York,\n", "").ends_with("|New York,NaN"));
}

#[test]
fn words_after_a_row_are_passed_over_in_a_short_table_too() {
    for delimiter in [",", "  "] {
        let text = "x,y\n1,2\n3,4\n5,6\n7,8\n9,10,Not yet final\n11,12,Provisional\n"
            .replace(',', delimiter);
        assert_eq!(
            read(text, ""),
            "x,y|1,2|3,4|5,6|7,8|9,10|11,12",
            "{delimiter:?}"
        );
    }
    assert_refused(
        "site,y\na,1\nb,2\nc, d,3\ne,4\nf,5\n",
        "",
        &["line 4", "3 cells"],
    );
}

#[test]
fn a_column_without_a_name_can_be_asked_for() {
    let source = Source::new("t", Cursor::new(case("unnamed-years.csv")));
    let table = Reader::new(source, &Options::default(), &["Mietindex", "index"]).unwrap();
    assert_eq!(table.find("Mietindex").unwrap(), 1);
    assert_eq!(
        table.columns()[table.find("index").unwrap()].kind(),
        Some(Kind::Number)
    );
}

#[test]
fn a_first_row_with_suffixes_is_neither_names_nor_units() {
    assert_eq!(read("x,y\n1.5*,2*\n3,4\n5,6\n", ""), "x,y|1.5,2|3,4|5,6");
    let rows: String = (1..20).map(|row| format!("{row} CC,{row}\n")).collect();
    assert_refused(
        format!("x,y\n5 CC,about 5\n{rows}"),
        "",
        &["line 2", "about 5"],
    );
}

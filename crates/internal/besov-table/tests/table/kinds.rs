//! What a column is taken for, and the levels of categories.

use std::io::Cursor;

use besov_table::{Kind, Levels, Options, Reader, Source};

use crate::{assert_refused, notes, open, read};

/// A table of these cells beside a column of numbers.
pub fn table(cells: impl IntoIterator<Item = impl ToString>) -> String {
    let rows = cells
        .into_iter()
        .map(|cell| format!("\"{}\",1\n", cell.to_string()));
    "x,y\n".to_owned() + &rows.collect::<String>()
}

pub fn verdict(cells: impl IntoIterator<Item = impl ToString>) -> String {
    let table = open(Cursor::new(table(cells)), "").unwrap();
    match &table.columns()[0] {
        column if column.is_identifier() => "identifier".to_owned(),
        column if column.is_empty() => "empty".to_owned(),
        column => column
            .kind()
            .map_or("unread".to_owned(), |kind| format!("{kind:?}")),
    }
}

#[test]
fn a_few_recurring_cells_are_labels_unless_they_spell_values() {
    for (cells, expected) in [
        ("north|south|NA", "Category"),
        ("1|2|3|4+", "Category"),
        ("<18|18-24|25-64|65+", "Category"),
        ("1st|2nd|3rd", "Category"),
        ("1 month|6 months|1 year|2 years", "Category"),
        ("08:00-09:00|09:00-10:00", "Category"),
        ("Jan|Feb|May", "Category"),
        ("TRUE|FALSE|", "Binary"),
        ("Yes|no", "Binary"),
        ("36 months|60 months", "Number"),
        ("5%|10%", "Number"),
        ("13:30|14:00", "Clock"),
        ("|NA", "empty"),
        ("1/2|3/4|1", "unread"),
        ("13h30|14h00", "unread"),
        ("5-Jan|6-Jan", "unread"),
        ("2024年1月31日|2024年2月1日", "unread"),
        ("2024-01-31 13:30 IST|2024-01-31 14:30 IST", "unread"),
        ("Week 3 2020|Week 4 2020", "unread"),
    ] {
        assert_eq!(
            verdict(cells.split('|').cycle().take(120)),
            expected,
            "{cells}"
        );
    }
}

#[test]
fn many_different_cells_are_judged_by_their_spelling() {
    for (spelling, repeated, different) in [
        ("S#", "Category", "identifier"),
        ("Site #", "Category", "identifier"),
        ("382-4#", "Category", "identifier"),
        ("E#.9", "Category", "identifier"),
        ("#.5k", "Number", "Number"),
        ("# furlongs", "Number", "Number"),
        ("~#", "unread", "unread"),
    ] {
        let cell = |number: usize| spelling.replace('#', &(100 + number).to_string());
        assert_eq!(
            verdict((0..900).map(|row| cell(row % 300))),
            repeated,
            "{spelling}"
        );
        assert_eq!(verdict((0..300).map(cell)), different, "{spelling}");
    }
}

#[test]
fn words_among_numbers_are_errors() {
    let cells = |every: usize, numbers: usize| {
        (1..=500).map(move |row| {
            if row % every == 0 {
                "n.d.".to_owned()
            } else {
                (row % numbers).to_string()
            }
        })
    };
    assert_refused(table(cells(10, 3)), "", &["line 11", "n.d.", "--missing"]);
    assert_refused(table(cells(3, 100)), "", &["line 4", "n.d."]);
    assert_eq!(verdict(cells(3, 4)), "Category");
}

#[test]
fn a_survey_sees_past_the_first_rows() {
    let runs = |first: &'static str, then: &'static str| {
        (0..3000).map(move |row| if row < 2500 { first } else { then })
    };
    assert_eq!(verdict(runs("1", "crew")), "Category");
    assert_eq!(verdict(runs("", "crew")), "Category");
    assert_eq!(verdict(runs("yes", "maybe")), "Category");
    assert_eq!(verdict(runs("", "2024-01-31")), "Time");
}

#[test]
fn levels_come_in_order_and_their_spellings_are_noted() {
    let text = table(["b", "a ", "None", "a", "B", "NA", "b"]);
    assert_eq!(read(&text, ""), "x,y|b,1|a,1|None,1|a,1|B,1|NaN,1|b,1");
    let said = notes(&text, "");
    assert!(
        said.contains("\"b\" and \"B\" differ only in case, and were read as two"),
        "{said}"
    );
    assert!(
        said.contains("\"a \" and \"a\" differ only in case or outer spaces, and were read as one"),
        "{said}"
    );

    let source = Source::new("t", Cursor::new(table(["10", "9.0", "007", "9"])));
    let mut table = Reader::new(source, &Options::default(), &[]).unwrap();
    table.select(0, Some(Kind::Category));
    while table.next_row().unwrap() {}
    assert_eq!(table.levels(0).unwrap().names(), ["10", "9.0", "007"]);
}

#[test]
fn known_levels_keep_their_codes() {
    let codes = |levels: Levels, cells: &[&str]| {
        let source = Source::new("t", Cursor::new(table(cells)));
        let mut table = Reader::new(source, &Options::default(), &["x"]).unwrap();
        table.select_levels(0, levels);
        let mut codes = Vec::new();
        while table.next_row().unwrap() {
            codes.push(table.values()[0].to_string());
        }
        (codes.join(" "), table.take_notes().concat())
    };
    assert_eq!(codes(Levels::closed(["é"]), &["e\u{301}"]).0, "0");
    let cells = ["a", "c", "'-z", "", "c"];
    assert_eq!(
        codes(Levels::open(["-z", "a"]), &cells),
        ("1 2 0 NaN 2".to_owned(), String::new())
    );
    let (closed, said) = codes(Levels::closed(["-z", "a"]), &cells);
    assert!(
        closed == "1 2 0 NaN 2" && said.ends_with("such as \"c\": 2"),
        "{closed} {said}"
    );
    assert_eq!(
        codes(Levels::closed(["False", "True"]), &["TRUE", "no", "1", "0"]).0,
        "1 0 1 0"
    );
}

#[test]
fn one_column_of_text_is_not_split() {
    for cell in ["Route 66", "a;b", "a|b"] {
        let source = Source::new("t", Cursor::new(format!("road\n{cell}\n{cell}\n")));
        let mut table = Reader::new(source, &Options::default(), &["road"]).unwrap();
        assert!(table.next_row().unwrap());
        assert_eq!(table.cell(0), cell);
    }
}

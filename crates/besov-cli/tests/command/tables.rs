use crate::{Folder, rows};

#[test]
fn json_gives_the_model_and_the_predictions_of_the_equal_csv() {
    let table = rows(1, 200, 1);
    let record = |row: &str| format!("{{\"x\": {}}}\n", row.replace(',', ", \"y\": "));
    let json: String = table.lines().map(record).collect();
    let folder = Folder::with(&[("a.csv", &format!("x,y\n{table}")), ("a.jsonl", &json)]);
    folder.run("fit a.csv -o csv");
    folder.run("fit a.jsonl -o json");
    assert!(folder.bytes("csv") == folder.bytes("json"));
    assert_eq!(
        folder.run("predict csv a.jsonl"),
        folder.run("predict csv a.csv")
    );
}

#[test]
fn a_name_that_was_guarded_against_spreadsheets_reads_back() {
    let folder = Folder::with(&[("a.csv", "-dT/dt,y\n1,5\n2,5\n")]);
    folder.run("fit a.csv -o m");
    folder.run("predict m a.csv -o once.csv");
    assert_eq!(
        folder.run("predict m once.csv"),
        "'-dT/dt,y,input_prediction,prediction\n1,5,5.0,5.0\n2,5,5.0,5.0\n"
    );
}

#[test]
fn a_model_keeps_its_reading_flags() {
    let days = |month| {
        (1..=12)
            .map(|day| {
                format!(
                    "24-{month:02}-{day:02},{}\n",
                    if day == 5 { -999 } else { 20 }
                )
            })
            .collect::<String>()
    };
    let folder = Folder::with(&[
        ("first.csv", &format!("day,y\n{}", days(1))),
        ("second.csv", &format!("day,y\n{}", days(2))),
    ]);
    folder.run("fit first.csv -o m --dates ymd --missing -999");
    let summary = folder.run("fit second.csv -o m --resume m");
    assert!(
        summary.contains("11 used, 1 skipped") && summary.contains("from 2024-01-01 to 2024-02-12"),
        "{summary}"
    );
    let (_, table, notes) = folder.output("predict m second.csv");
    assert!(
        table.ends_with("24-02-12,20,20.0\n") && !notes.contains("outside"),
        "{table}{notes}"
    );
    assert_eq!(folder.json("evaluate m second.csv")["mse"], 0.0);
}

#[test]
fn a_time_of_day_keeps_its_spelling() {
    let folder = Folder::with(&[("a.csv", "time,y\n06:00,5\n12:00,5\n6 PM,5\n")]);
    assert!(
        folder
            .run("fit a.csv -o m")
            .contains("from 06:00:00 to 18:00:00 (clock)")
    );
    assert_eq!(
        folder.run("predict m --grid 2 --box 09:30..10:00"),
        "time,prediction\n09:30:00,5.0\n10:00:00,5.0\n"
    );
    assert!(folder.run("predict m a.csv").ends_with("6 PM,5,5.0\n"));
}

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::{Folder, curve};

/// The cells of one column, counted from the right.
fn column(table: &str, from_right: usize) -> Vec<&str> {
    table
        .lines()
        .skip(1)
        .map(|line| line.rsplit(',').nth(from_right).unwrap())
        .collect()
}

#[test]
fn each_row_is_predicted_before_it_is_learnt() {
    let folder = Folder::with(&[("a.csv", &curve(2000, 1))]);
    let table = folder.run("online a.csv --interval 0.9");
    assert!(table.starts_with("x,y,prediction,lower,upper\n"));
    let [y, prediction, lower, upper] = [3, 2, 1, 0].map(|at| column(&table, at));
    assert_eq!((prediction[0], prediction[1]), ("", y[0]));
    let number = |cell: &str| cell.parse::<f64>().unwrap();
    let error: f64 = (1000..2000)
        .map(|row| (number(y[row]) - number(prediction[row])).powi(2))
        .sum();
    let held = (1000..2000)
        .filter(|&row| (number(lower[row])..=number(upper[row])).contains(&number(y[row])));
    assert!(
        (9.0..11.5).contains(&error) && (870..930).contains(&held.count()),
        "{error}"
    );
}

#[test]
fn resuming_and_fitting_give_the_model_of_one_run() {
    let row = |index: usize| {
        let x = (index as f64 * 0.618_034).fract();
        let shop = ["north", "south", "east"][index % if index < 400 { 2 } else { 3 }];
        let [price, sales] = [(7, x), (11, x + shop.len() as f64)].map(|(gap, value)| {
            if index % gap == 3 {
                String::new()
            } else {
                value.to_string()
            }
        });
        format!("{shop},{price},{},{sales}\n", 1 + index % 3)
    };
    let table = |rows: std::ops::Range<usize>| {
        "shop,price,n,sales\n".to_owned() + &rows.map(row).collect::<String>()
    };
    let folder = Folder::with(&[
        ("all.csv", &table(0..900)),
        ("a.csv", &table(0..300)),
        ("b.csv", &table(300..900)),
    ]);
    let whole = folder.run("online all.csv --weights n --save whole");
    folder.run("online a.csv --weights n --save halves -o first.csv");
    let second = folder.run("online b.csv --resume halves --save halves");
    assert_eq!(
        column(&whole, 0),
        [column(&folder.text("first.csv"), 0), column(&second, 0)].concat()
    );
    assert!(column(&whole, 0)[1..].iter().all(|cell| !cell.is_empty()));
    folder.run("fit all.csv --weights n --preset online -o fitted");
    assert!(
        folder.bytes("whole") == folder.bytes("halves")
            && folder.bytes("whole") == folder.bytes("fitted")
    );

    let summary = folder.json("inspect whole");
    assert!(
        summary["rows"] == 818 && summary["regret"]["bounds"][0]["bound"].as_f64().unwrap() > 0.0
    );
    assert_eq!(
        folder
            .run("predict whole a.csv --interval 0.5")
            .lines()
            .count(),
        301
    );
}

#[test]
fn a_live_pipe_is_answered_row_by_row() {
    let folder = Folder::with(&[]);
    let mut command = folder.command("online -");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (mut pipe, mut answers) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    pipe.write_all(b"x,y\n1,5\n").unwrap();
    assert_eq!(
        [answers.next(), answers.next()].map(|line| line.unwrap().unwrap()),
        ["x,y,prediction", "1,5,"]
    );
    for (row, answer) in [("2,", "2,,5.0"), ("3,7", "3,7,5.0")] {
        writeln!(pipe, "{row}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    drop(pipe);
    assert!(child.wait().unwrap().success());
}

#[test]
fn refusals_give_their_reason_and_lose_nothing() {
    let folder = Folder::with(&[
        ("a.csv", &curve(50, 2)),
        ("bad.csv", &(curve(5000, 3) + "0.5,1e200\n")),
    ]);
    folder.run("fit a.csv -o batch");
    folder.run("online a.csv --save model");
    folder.assert_refuses("online a.csv --resume batch", &["default preset"]);
    folder.assert_refuses("online a.csv -o a.csv", &["also an input"]);
    folder.assert_refuses("online a.csv -o out --save out", &["different places"]);
    folder.assert_refuses(
        "online a.csv --resume model --seed 9",
        &["keeps its settings"],
    );
    folder.run("online a.csv --save other");
    folder.assert_refuses("merge model other -o both", &["keep no rows"]);
    folder.assert_refuses(
        "online bad.csv --save cut",
        &["line 5002", "5000 rows", "cut.partial"],
    );
    assert_eq!(folder.json("inspect cut.partial")["rows"], 5000);
}

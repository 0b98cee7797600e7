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

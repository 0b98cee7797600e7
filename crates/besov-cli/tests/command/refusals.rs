use crate::{Folder, curve};

#[test]
fn bad_tables_and_flags_are_named() {
    let wide = vec!["1"; 34].join(",");
    let folder = Folder::with(&[
        ("good.csv", "x,y\n1,2\n3,4\n"),
        ("cell.csv", "x,y\n1,2\n3,oops\n5,6\n"),
        ("text.csv", "site,x,y\nnorth,1,2\nsouth,3,4\n"),
        ("twice.csv", "x,x,y\n1,2,3\n"),
        ("none.csv", "x,y\n1,\n"),
        ("huge.csv", "x,y\n1,2\n1e200,2\n"),
        ("other.csv", "z\n1\n"),
        ("wide.csv", &wide),
    ]);
    folder.assert_refuses(
        "fit cell.csv -o m",
        &["cell.csv", "line 3", "\"y\"", "oops"],
    );
    folder.assert_refuses("fit text.csv -o m", &["\"site\"", "north", "--ignore"]);
    folder.assert_refuses("fit twice.csv -o m", &["\"x\"", "rename"]);
    folder.assert_refuses("fit none.csv -o m", &["\"y\" missing in 1"]);
    folder.assert_refuses("fit huge.csv -o m", &["line 3", "1e200"]);
    folder.assert_refuses("fit wide.csv -o m", &["33 inputs", "32"]);
    folder.assert_refuses("fit absent.csv -o m", &["absent.csv"]);
    folder.assert_refuses(
        "fit good.csv -o m --target price",
        &["\"price\"", "\"x\", \"y\""],
    );
    folder.assert_refuses("fit good.csv -o m --inputs x,y --target y", &["twice"]);
    folder.assert_refuses("fit good.csv -o m --box 0..1,0..1", &["--box"]);
    folder.assert_refuses("fit good.csv -o m --memory-cap 1K", &["memory cap"]);
    folder.assert_refuses("fit good.csv -o m --plot m.pdf", &[".svg"]);
    assert!(!folder.0.path().join("m").exists());
    folder.run("fit good.csv -o m");
    folder.assert_refuses("predict m other.csv", &["\"x\""]);
    folder.assert_refuses("predict m good.csv --interval 90", &["0.9"]);
    folder.assert_refuses("predict m --grid 9999999999", &["limit"]);
    folder.assert_refuses("fit good.csv -o m --resume m --seed 1", &["settings"]);
    folder.assert_refuses("fit good.csv -o m --resume m --target x", &["columns"]);
}

#[test]
fn a_damaged_model_is_refused_with_the_reason() {
    let folder = Folder::with(&[("a.csv", &curve(20, 1))]);
    folder.run("fit a.csv -o m");
    let model = folder.bytes("m");
    folder.write("short", &model[..100]);
    folder.write(
        "altered",
        [&model[..100], &[!model[100]], &model[101..]].concat(),
    );
    folder.assert_refuses("predict short a.csv", &["short", "truncated"]);
    folder.assert_refuses("inspect altered", &["altered", "checksum"]);
    folder.assert_refuses("predict a.csv m", &["a.csv", "not a besov model"]);
}

#[test]
fn no_output_replaces_an_input_and_a_failure_keeps_the_old_output() {
    let table = curve(20, 1);
    let folder = Folder::with(&[
        ("a.svg", &table),
        ("bad.csv", "x\n1\n2\nabc\n3\n"),
        ("out.csv", "old"),
    ]);
    std::fs::hard_link(folder.0.path().join("a.svg"), folder.0.path().join("link")).unwrap();
    folder.run("fit a.svg -o m");
    for args in [
        "fit a.svg -o ./a.svg",
        "fit a.svg -o link",
        "fit a.svg -o n --plot a.svg",
        "predict m a.svg -o link",
        "predict m a.svg -o m",
    ] {
        folder.assert_refuses(args, &["also an input"]);
    }
    let piped = folder
        .command("fit - -o a.svg")
        .stdin(std::fs::File::open(folder.0.path().join("a.svg")).unwrap())
        .output();
    assert!(!piped.unwrap().status.success());
    folder.assert_refuses("merge m -o out.csv", &["is a table"]);
    folder.assert_refuses("predict m bad.csv -o out.csv", &["line 4"]);
    assert_eq!(
        (folder.text("a.svg"), folder.text("out.csv")),
        (table, "old".to_owned())
    );
    assert_eq!(std::fs::read_dir(&folder.0).unwrap().count(), 5);
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_model_whole() {
    let folder = Folder::with(&[("a.csv", &curve(500, 1)), ("m", "old")]);
    // Past the size limit a write fails if the signal is ignored, and kills the process otherwise.
    for (trap, status) in [("trap '' XFSZ;", Some(1)), ("", None)] {
        let script = format!("{trap} ulimit -c 0; ulimit -f 2; exec \"$0\" fit a.csv -o m");
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_besov")])
            .current_dir(&folder.0)
            .output()
            .unwrap();
        assert_eq!((output.status.code(), &*folder.text("m")), (status, "old"));
    }
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_table_is_read() {
    let folder = Folder::with(&[("file", "")]);
    for output in ["absent/m", "file/m", "new/", &"m".repeat(300)] {
        folder.assert_refuses(&format!("fit - --stream -o {output}"), &["cannot write"]);
    }
    folder.assert_refuses("fit - -o m", &["the table is empty"]);
    assert_eq!(std::fs::read_dir(&folder.0).unwrap().count(), 1);
}

#[test]
fn standard_output_is_never_replaced() {
    let folder = Folder::with(&[("a.csv", &curve(20, 1)), ("log", "old\n")]);
    folder.run("fit a.csv -o m");
    let log = std::fs::File::options()
        .append(true)
        .open(folder.0.path().join("log"));
    let mut command = folder.command("predict m a.csv -o log");
    assert!(command.stdout(log.unwrap()).status().unwrap().success());
    assert!(folder.text("log").starts_with("old\nx,y,prediction\n"));
}

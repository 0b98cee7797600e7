use crate::{Folder, curve};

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
        assert_eq!(
            (folder.shell(&script).0, &*folder.text("m")),
            (status, "old")
        );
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

#[cfg(unix)]
#[test]
fn a_model_in_a_pipe_is_whole_and_a_log_is_only_added_to() {
    let folder = Folder::with(&[("a.csv", &curve(20, 1)), ("log", "old\n")]);
    folder.run("fit a.csv -o m");
    for output in ["/dev/stdout", "-"] {
        let (_, summary) = folder.shell(&format!("\"$0\" fit a.csv -o {output} | cat > piped"));
        assert!(
            summary.contains("20 used") && folder.bytes("piped") == folder.bytes("m"),
            "{summary}"
        );
    }
    assert_eq!(
        folder
            .shell("\"$0\" fit a.csv -o /dev/null > /dev/null 2>&1")
            .0,
        Some(0)
    );
    assert_eq!(
        folder
            .shell("\"$0\" predict m a.csv -o /dev/stderr 2>> log")
            .0,
        Some(0)
    );
    assert_eq!(
        folder.shell("\"$0\" fit a.csv -o /dev/stderr 2>> log").0,
        Some(1)
    );
    let log = folder.text("log");
    assert!(
        log.starts_with("old\nx,y,prediction\n") && log.ends_with("damage the model\n"),
        "{log}"
    );
}

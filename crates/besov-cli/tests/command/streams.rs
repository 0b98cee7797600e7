use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;
#[cfg(unix)]
use std::process::{Child, Command};
use std::time::Duration;
use std::{sync::mpsc, thread};

use crate::{Folder, curve, rows};

#[test]
fn a_resumed_stream_equals_an_unbroken_one() {
    // The default preset's rows outgrow its cap, so that pooling is resumed too.
    for (flags, count) in [
        ("--memory-cap 1M", 6000),
        ("--preset averaged", 300),
        ("--preset paper", 300),
        ("--preset wavelet", 1200),
    ] {
        let (first, second) = (curve(count, 1), rows(1, count / 2, 2));
        let folder = Folder::with(&[
            ("all.csv", &(first.clone() + &second)),
            ("first.csv", &first),
            ("second.csv", &second),
        ]);
        folder.run(&format!("fit all.csv -o unbroken --stream {flags}"));
        folder.run(&format!("fit first.csv -o resumed --stream {flags}"));
        folder.run("fit second.csv -o resumed --stream --resume resumed");
        let predict = |model| folder.run(&format!("predict {model} --grid 200 --interval 0.9"));
        assert_eq!(predict("unbroken"), predict("resumed"), "{flags}");
    }
}

#[test]
fn a_sorted_stream_gets_a_warning_where_order_matters() {
    let sorted: String = (0..60).map(|x| format!("{x},{}\n", x % 7)).collect();
    let folder = Folder::with(&[("sorted.csv", &sorted), ("random.csv", &curve(60, 1))]);
    let warns = |args| {
        folder
            .output(&format!("fit -o m {args}"))
            .2
            .contains("random order")
    };
    assert!(warns("sorted.csv --stream --preset paper"));
    assert!(
        !warns("random.csv --stream --preset paper")
            && !warns("sorted.csv --preset paper")
            && !warns("sorted.csv --stream")
    );
}

#[test]
fn a_bad_row_does_not_cost_the_stream_before_it() {
    let folder = Folder::with(&[("a.csv", &(curve(200, 1) + "0.5,oops\n")), ("m", "old")]);
    folder.assert_refuses("fit a.csv -o m --stream", &["line 202", "m.partial"]);
    assert_eq!(folder.json("inspect m.partial")["rows"], 200);
    assert_eq!(folder.text("m"), "old");
}

/// A stream that has been given 300 rows and half of one more, and has noted that they lack a header.
#[cfg(unix)]
fn silent_stream(mut command: Command) -> Child {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let text = rows(1, 300, 1) + "0.5,12";
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(text.as_bytes())
        .unwrap();
    child
        .stderr
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; 4])
        .unwrap();
    child
}

#[cfg(unix)]
#[test]
fn a_signal_saves_the_whole_rows_of_a_silent_stream() {
    for signal in ["INT", "TERM", "HUP"] {
        let folder = Folder::with(&[]);
        // Tests that run under nohup would pass its deafness to hangups on.
        if signal == "HUP" && folder.shell("kill -HUP $$").0 == Some(0) {
            continue;
        }
        let mut child = silent_stream(folder.command("fit - -o m --stream"));
        let _open = child.stdin.take();
        folder.shell(&format!(
            "kill -{signal} {0}; kill -{signal} {0}",
            child.id()
        ));
        assert_eq!(child.wait().unwrap().code(), Some(130), "{signal}");
        assert_eq!(folder.json("inspect m")["rows"], 300);
    }
}

#[cfg(unix)]
#[test]
fn under_nohup_a_stream_outlives_its_terminal() {
    let folder = Folder::with(&[]);
    let mut command = Command::new("nohup");
    command
        .args([
            env!("CARGO_BIN_EXE_besov"),
            "fit",
            "-",
            "-o",
            "m",
            "--stream",
        ])
        .current_dir(&folder.0);
    let mut child = silent_stream(command);
    folder.shell(&format!("kill -HUP {}", child.id()));
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[cfg(unix)]
#[test]
fn a_killed_stream_leaves_a_checkpoint_and_a_finished_one_does_not() {
    for is_killed in [true, false] {
        let folder = Folder::with(&[]);
        let mut child = silent_stream(folder.command("fit - -o m --stream --checkpoint 0.05"));
        let is_saved = |_| {
            thread::sleep(Duration::from_millis(50));
            folder
                .output("inspect m.partial")
                .1
                .contains("rows      300\n")
        };
        assert!((0..1200).any(is_saved));
        if is_killed {
            child.kill().unwrap();
        }
        child.wait().unwrap();
        let exists = |name| folder.0.path().join(name).exists();
        assert_eq!((exists("m.partial"), exists("m")), (is_killed, !is_killed));
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with(&[("a.csv", &curve(20, 1))]);
    folder.run("fit a.csv -o m");
    let mut child = folder
        .command("predict m --grid 100000000")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
}

#[test]
fn predictions_keep_up_with_a_live_pipe() {
    let folder = Folder::with(&[("a.csv", &curve(20, 1))]);
    folder.run("fit a.csv -o m");
    let mut command = folder.command("predict m -");
    let command = command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    let answers = BufReader::new(child.stdout.take().unwrap());
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(answers.lines().take(121).count()));
    let pipe = child.stdin.as_mut().unwrap();
    pipe.write_all((curve(120, 2) + "0.5").as_bytes()).unwrap();
    let answered = receiver.recv_timeout(Duration::from_secs(60));
    child.wait().unwrap();
    assert_eq!(answered, Ok(121));
}

#[cfg(unix)]
#[test]
fn a_stream_that_waits_for_its_pipe_to_open_can_be_stopped() {
    let folder = Folder::with(&[]);
    // Opening the pipe at the end frees a command that outlived the signal.
    let script =
        "mkfifo pipe; \"$0\" fit pipe -o m --stream & sleep 0.5; kill $!; exec 3<>pipe; wait $!";
    assert_eq!(folder.shell(script).0, Some(128 + 15));
}

#[cfg(target_os = "linux")]
#[test]
fn ever_new_levels_stay_within_the_memory_cap() {
    // The names alone, held four times over, would not fit in the limit.
    let row = |row: usize| match row % 4 {
        0 => format!("regular {0},{0}\n", row % 3),
        _ => format!("{row:v>1000},5\n"),
    };
    let table = format!("who,y\n{}", (0..50_000).map(row).collect::<String>());
    let folder = Folder::with(&[("a.csv", &table), ("new.csv", "who\nregular 2\nstranger\n")]);
    for run in [
        "online a.csv -o /dev/null --save m",
        "fit a.csv --stream --threads 1 -o m",
    ] {
        // The limit is on address space, of which glibc reserves 64 MiB for each further thread's arena.
        let limit = "ulimit -v 140000; MALLOC_ARENA_MAX=1";
        let (status, stderr) = folder.shell(&format!("{limit} \"$0\" {run} --memory-cap 4M"));
        assert!(
            status == Some(0) && stderr.contains("pooled as unseen"),
            "{run}: {stderr}"
        );
        let predicted = folder.run("predict m new.csv");
        let last = |line: &str| {
            line.rsplit(',')
                .next()
                .unwrap()
                .parse::<f64>()
                .unwrap()
                .round()
        };
        assert_eq!(
            Vec::from_iter(predicted.lines().skip(1).map(last)),
            [2.0, 5.0],
            "{run}"
        );
    }
}

#[test]
fn a_folder_of_parts_streams_as_one_table_and_is_never_written_to() {
    let (first, second) = (curve(150, 1), curve(150, 2));
    let folder = Folder::with(&[("all.csv", &(first.clone() + &rows(1, 150, 2)))]);
    std::fs::create_dir(folder.0.path().join("parts")).unwrap();
    folder.write("parts/0.csv", &first);
    folder.write("parts/1.csv", &second);
    folder.run("fit all.csv -o whole");
    folder.run("fit parts -o streamed --stream");
    assert_eq!(
        folder.run("predict streamed parts"),
        folder.run("predict whole all.csv")
    );
    folder.assert_refuses("predict whole parts -o parts/1.csv", &["outside"]);
    assert_eq!(folder.text("parts/1.csv"), second);
}

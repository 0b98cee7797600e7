use crate::{Folder, curve};

#[test]
fn bad_tables_and_flags_are_named() {
    let wide = vec!["1"; 1026].join(",");
    let folder = Folder::with(&[
        ("good.csv", "x,y\n1,2\n3,4\n"),
        ("cell.csv", "x,y\n1,2\n3,oops\n5,6\n"),
        ("text.csv", "size,x,site\n1/2,1,north\n3/4,3,south\n"),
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
    folder.assert_refuses(
        "fit text.csv -o m --target x",
        &["\"size\"", "1/2", "--categories"],
    );
    folder.assert_refuses(
        "fit text.csv -o m --ignore size",
        &["\"site\"", "north", "--target"],
    );
    folder.assert_refuses(
        "fit cell.csv -o m --target x",
        &["line 3", "oops", "--categories"],
    );
    folder.assert_refuses("fit twice.csv -o m", &["\"x\"", "rename"]);
    folder.assert_refuses("fit none.csv -o m", &["\"y\" missing in 1"]);
    folder.assert_refuses("fit huge.csv -o m", &["line 3", "1e200"]);
    folder.assert_refuses("fit wide.csv -o m", &["1025 inputs", "1024"]);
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
fn one_run_names_every_bad_column_and_its_advice_works() {
    let row = |row: usize| {
        let or = |odd: usize, word: &str| {
            if row == odd {
                word.to_owned()
            } else {
                (row % 9).to_string()
            }
        };
        format!(
            "{},{},13h{row:02},14h{row:02},{}\n",
            or(5, "low"),
            or(30, "high"),
            or(20, "lost")
        )
    };
    let folder = Folder::with(&[(
        "a.csv",
        &format!("a,b,c,d,y\n{}", (0..40).map(row).collect::<String>()),
    )]);
    folder.assert_refuses(
        "fit a.csv -o m --inputs a,b,c,d",
        &["\"c\"", "\"d\"", "--ignore"],
    );
    let fit = "fit a.csv -o m --inputs a,b,c,d --ignore c,d";
    let stderr = folder.output(fit).2;
    let offers_labels = |column| {
        stderr
            .lines()
            .find(|line| line.contains(column))
            .map(|line| line.contains("--categories"))
    };
    assert_eq!(
        ["\"a\"", "\"b\"", "\"y\""].map(offers_labels),
        [true, true, false].map(Some),
        "{stderr}"
    );
    assert!(
        !folder
            .output(&format!("{fit} --preset averaged"))
            .2
            .contains("--categories")
    );
    folder.run(&format!("{fit} --categories a,b --missing lost"));
    folder.write("new.csv", "z\n1\n");
    folder.assert_refuses("predict m new.csv", &["\"a\"", "\"b\""]);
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

#[cfg(target_os = "linux")]
#[test]
fn a_lack_of_memory_names_the_cap() {
    let folder = Folder::with(&[("a.csv", &"1,2,3,4\n5,6,7,9\n".repeat(800_000))]);
    let (status, stderr) = folder.shell("ulimit -v 120000; \"$0\" fit a.csv -o m --threads 1");
    assert!(
        status == Some(1) && stderr.contains("--memory-cap"),
        "{stderr}"
    );
}

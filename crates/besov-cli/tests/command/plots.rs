use crate::{Folder, rows};

#[test]
fn a_curve_shows_dates_and_keeps_names_as_text() {
    let folder = Folder::with(&[(
        "a.csv",
        "<when>,a&b\u{1}\n2001-01-01,1\n2005-01-01,2\n2011-01-01,4\n",
    )]);
    folder.run("fit a.csv -o m --plot a.svg");
    let svg = folder.text("a.svg");
    for part in [
        ">&lt;when&gt;</text>",
        ">a&amp;b </text>",
        ">2006</text>",
        "<circle",
        "<polygon",
        "90% interval",
    ] {
        assert!(svg.contains(part), "{part}");
    }
    assert_eq!(folder.json("inspect m")["target"], "a&b\u{1}");
}

#[test]
fn any_table_can_be_drawn_in_both_formats() {
    let tables = [
        rows(2, 60, 1),
        rows(3, 60, 1),
        "1,2\n".to_owned(),
        "column1,y\na,1\nb,2\na,3\n".to_owned(),
        "1,1,0\n1,1,0\n".to_owned(),
        "1e-140,1e140\n2e-140,0\n".to_owned(),
    ];
    for table in tables {
        let folder = Folder::with(&[("a.csv", &table)]);
        folder.run("fit a.csv -o m --plot a.svg");
        let svg = folder.text("a.svg");
        assert!(
            svg.contains(">column1</text>") && !svg.contains("NaN") && !svg.contains("inf"),
            "{table}"
        );
        assert_eq!(svg.contains("crispEdges"), svg.contains(" and "), "{table}");
    }
    let folder = Folder::with(&[("a.csv", &rows(1, 60, 1))]);
    folder.run("fit a.csv -o m --plot a.PNG");
    let picture = tiny_skia::Pixmap::decode_png(&folder.bytes("a.PNG")).unwrap();
    let title = &picture.pixels()[..70 * picture.width() as usize];
    assert!(title.iter().filter(|pixel| pixel.red() < 128).count() > 500);
}

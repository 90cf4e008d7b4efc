//! Finding scripts, and what is written about them.

use std::fs;
use std::io::Cursor;

use ulpine_amber::{Counts, Runner, find_scripts, junit};

use crate::run;

#[test]
fn a_folder_is_reported_in_order() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("b")).unwrap();
    let files = [
        ("a <&\">.amber", "#!amber\n<&>"),
        ("b/passes.vkscript", "[test]\nclear\nprobe all rgba 0 0 0 0"),
        ("c.AMBER", "#!amber\nDEVICE_FEATURE sparseBinding"),
        ("._c.amber", ""),
        ("notes.txt", ""),
    ];
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut outcomes = Vec::new();
    Runner::default().run_all(&find_scripts(folder.path()).unwrap(), |outcome| outcomes.push(outcome));
    assert_eq!(outcomes.iter().map(|it| it.verdict.name()).collect::<Vec<_>>(), ["failed", "passed", "skipped"]);
    assert_eq!(Counts::of(&outcomes).to_string(), "1 passed, 1 failed, 1 skipped");
    assert!(outcomes[0].to_string().ends_with(".amber:2: unknown command `<&>`"), "{}", outcomes[0]);

    let xml = junit(&outcomes);
    for part in [
        r#"<testsuite name="ulpine" tests="3" failures="1" errors="0" skipped="1""#,
        r#"<testcase name="a &lt;&amp;&quot;&gt;.amber""#,
        r#"<failure message="unknown command `&lt;&amp;&gt;`">"#,
        r#"<skipped message="not supported: sparseBinding">"#,
    ] {
        assert!(xml.contains(part), "{xml}");
    }
}

#[test]
fn a_failed_picture_is_kept() {
    let verdict = run("[require]\nfbsize 2 1\n[test]\nclear color 1 0.2 0 1\nclear\nprobe all rgb 0 0 0");
    let mut file = Vec::new();
    verdict.problem().unwrap().picture.as_ref().unwrap().write_png(&mut file).unwrap();
    let mut pixels = [0; 8];
    png::Decoder::new(Cursor::new(file)).read_info().unwrap().next_frame(&mut pixels).unwrap();
    assert_eq!(pixels, [255, 51, 0, 255, 255, 51, 0, 255]);
}

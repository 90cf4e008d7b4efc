//! `ulpine test`.

use crate::support::{Folder, finish, last_json};

fn scripts() -> Folder {
    Folder::new()
        .with("good.vkscript", "[test]\nclear\nprobe all rgb 0 0 0")
        .with("lacking.amber", "#!amber\nDEVICE_FEATURE sparseBinding")
        .with("wrong.vkscript", "[require]\nfbsize 2 2\n[test]\nclear\nprobe all rgb 1 0 0")
}

#[test]
fn a_failure_is_shown_and_kept() {
    let folder = scripts();
    let (output, _) = finish(&mut folder.command("test . --junit out/report.xml --pictures out"), 1);
    let expected = [
        "SKIP ./lacking.amber:2: not supported: sparseBinding",
        "FAIL ./wrong.vkscript:5: `framebuffer` at pixel (0, 0): expected 1 0 0, actual 0 0 0 (4 of 4 pixels wrong)",
        "     wrote out/wrong.png",
        "1 passed, 1 failed, 1 skipped",
    ];
    assert_eq!(output.replace(std::path::MAIN_SEPARATOR, "/").lines().collect::<Vec<_>>(), expected);
    assert!(folder.read("out/wrong.png").starts_with(b"\x89PNG"));
    assert!(String::from_utf8(folder.read("out/report.xml")).unwrap().contains(r#"tests="3" failures="1""#));
}

#[test]
fn a_skip_is_no_failure() {
    let report = last_json(&scripts().succeeds("test good.vkscript lacking.amber --json"));
    assert_eq!([&report["passed"], &report["failed"], &report["skipped"]], [1, 0, 1]);
    assert_eq!(report["scripts"][1]["message"], "not supported: sparseBinding");
}

#[test]
fn a_run_that_cannot_start_says_why() {
    Folder::new().fails("test .", 1, "no .amber or .vkscript file");
    scripts().fails("test good.vkscript absent.amber", 1, "absent.amber");
    scripts().fails("test . --spec 0=1", 2, "drop --entry and --spec");
}

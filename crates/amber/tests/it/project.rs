//! The project's end-to-end tests: the scripts in `tests/amber`.

use std::path::{Path, PathBuf};

use ulpine::{Backend, Options};
use ulpine_amber::{Runner, find_scripts};

pub fn scripts() -> Vec<PathBuf> {
    let scripts = find_scripts(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/amber")).unwrap();
    assert!(!scripts.is_empty());
    scripts
}

#[test]
fn all_pass_on_each_back_end() {
    let mut problems = Vec::new();
    let mut with_images = scripts();
    with_images.retain(|script| std::fs::read_to_string(script).unwrap().contains("image"));
    for backend in Backend::available() {
        let usual = Options::new().backend(backend);
        for (way, options, scripts) in
            [("", usual.clone(), &scripts()), (", tailored", usual.tailor_at_once(), &with_images)]
        {
            Runner { options, ..Runner::default() }.run_all(scripts, |outcome| {
                problems.extend(outcome.verdict.problem().map(|_| format!("{backend}{way}: {outcome}")));
            });
        }
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

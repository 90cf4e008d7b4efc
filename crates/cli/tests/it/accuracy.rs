//! `ulpine accuracy`, and what the relaxed tier does to a picture.

use crate::support::{Folder, last_json};

#[test]
fn it_reports_and_plots_the_named_functions() {
    let folder = Folder::new();
    let report = last_json(&folder.succeeds("accuracy Exp2 --precision relaxed --plot plots --all-backends --json"));
    let [row] = &report["functions"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!((&row["function"], &row["tier"], &report["passed"]), (&"exp2".into(), &"relaxed".into(), &true.into()));
    assert!((0.12..=0.13).contains(&row["ulp"].as_f64().unwrap()));
    assert_eq!(row["operations"].as_u64().map(|count| count <= 13), Some(true));
    assert!(folder.read("plots/exp2.svg").starts_with(b"<svg"));
    folder.fails("accuracy erf", 2, "inversesqrt");
}

/// A band is a run of pixels that are off by several levels.
#[test]
fn the_relaxed_area_light_has_no_bands() {
    let folder = Folder::new().with("light.spv", include_bytes!("../../../../shaders/area_light.frag.spv"));
    let [full, relaxed] = ["high", "relaxed"].map(|tier| {
        folder.succeeds(&format!("render light.spv --size 320x200 --precision {tier} -o {tier}.rgba"));
        folder.read(&format!("{tier}.rgba"))
    });
    assert_eq!(full.iter().zip(&relaxed).map(|(a, b)| a.abs_diff(*b)).max(), Some(1));
}

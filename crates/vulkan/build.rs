//! Puts the loader's manifest beside the library, and keeps the library mapped.

use std::{env, fs, path::PathBuf};

fn main() {
    println!("cargo::rerun-if-changed=ulpine_icd.json");
    // The loader unloads a driver with its last instance, but idle worker threads outlive that.
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
    // Cargo has no way to ship a data file; `OUT_DIR` is PROFILE/build/PACKAGE/out.
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    let Some(profile) = out.ancestors().nth(3) else { return };
    if let Err(error) = fs::copy("ulpine_icd.json", profile.join("ulpine_icd.json")) {
        println!("cargo::warning=cannot copy ulpine_icd.json to {}: {error}", profile.display());
    }
}

//! A malformed script fails with its line, and none makes the runner panic.

use std::fs;

use crate::project::scripts;
use crate::{amber, assert_starts, verdict};

#[test]
fn errors_name_their_line() {
    let cases = [
        ("\n# a comment\nFROBNICATE x", "4: unknown command `FROBNICATE`"),
        ("PIPELINE graphics p\n  WIBBLE\nEND", "3: unknown command `WIBBLE` in a pipeline"),
        ("PIPELINE compute p\n", "2: this block has no `END`"),
        ("SHADER compute s GLSL\nvoid main() {}", "2: this block has no `END`"),
        ("BUFFER b DATA_TYPE int8 \\\n DATA\n1\ntwo\nEND", "5: expected a number or `END`, found `two`"),
        ("BUFFER b DATA_TYPE int32 DATA 1.5 END", "2: 1.5 is not a whole number"),
        ("BUFFER b DATA_TYPE int33 DATA 1 END", "2: unknown type or format `int33`"),
        ("BUFFER b DATA_TYPE int32 DATA 1 END more", "2: unexpected `more`"),
        ("BUFFER b DATA_TYPE int32 SIZE 1 FILE BINARY absent", "2: absent: No such file"),
        ("SAMPLER s\nSAMPLER s", "3: there is already a sampler called `s`"),
        ("SAMPLER s MAG_FILTER cubic", "2: expected one of nearest, linear, found `cubic`"),
        ("EXPECT b IDX 0 EQ 1", "2: expected the name of a buffer, found `b`"),
        ("IMAGE i FORMAT R8_UINT DIM_2D WIDTH 1", "2: the image needs a HEIGHT"),
        ("IMAGE i FORMAT R8_UINT DIM_1D WIDTH 2 DATA 1 END", "2: the image has 2 texels, but data for 1"),
        (
            "BUFFER a FORMAT R8_UINT\nBUFFER b FORMAT R16_UINT\nCOPY a TO b",
            "4: `a` and `b` have elements of different sizes",
        ),
        ("VIRTUAL_FILE ../escape\nEND", "2: expected a relative path without `..`"),
        ("\u{1b}[2J", "2: unknown command `\u{fffd}[2J`"),
    ];
    for (lines, message) in cases {
        assert_starts(amber(lines), &format!("failed {message}"));
    }
    assert_starts(verdict("[test]\nclear\nfrobnicate"), "failed 3: unknown command `frobnicate`");
    assert_starts(verdict("# VkScript\n[tests]\n"), "failed 2: unknown section `[tests]`");
    assert_starts(verdict("[vertex data]\n0/R8G8_UINT\n1 2\n3\n"), "failed 4: expected a number");
    assert_starts(verdict("\nRUN p 1 1 1"), "failed 2: expected `#!amber` on the first line");
    assert_starts(verdict(""), "failed 0: the script is empty");
}

/// Each word of the project's scripts is replaced in turn. A last line that is always wrong stops
/// them after parsing.
#[test]
fn damaged_scripts_do_not_panic() {
    let mut replacements = ["", "END", "\n", "\\", "\"", "é#", "-1", "0", "4294967295", "1e999"].into_iter().cycle();
    for path in scripts() {
        let text = fs::read_to_string(path).unwrap();
        let starts = text.match_indices([' ', '\n']).map(|(at, _)| at + 1).step_by(23);
        for (start, replacement) in starts.zip(&mut replacements) {
            let rest = text[start..].trim_start_matches(|c: char| !c.is_whitespace());
            let verdict = verdict(format!("{}{replacement}{rest}\n[test]\n?", &text[..start]));
            assert!(verdict != "passed" && !verdict.contains("panicked"), "{verdict}");
        }
    }
}

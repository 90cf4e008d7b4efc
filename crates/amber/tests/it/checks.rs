//! Each kind of check passes with the right value, and fails with one that is barely wrong.

use crate::{amber, assert_starts, verdict};

const BUFFERS: &str = "\
BUFFER i DATA_TYPE int32 DATA -5 7 END
BUFFER big DATA_TYPE uint64 DATA 0xffffffffffffffff END
BUFFER f DATA_TYPE vec2<float> DATA 0.1 100 nan inf END
BUFFER h DATA_TYPE float16 DATA 0.5 END
IMAGE red FORMAT B8G8R8A8_UNORM DIM_2D WIDTH 2 HEIGHT 1 DATA 0 0 255 128  0 0 255 128 END
IMAGE copy FORMAT B8G8R8A8_UNORM DIM_2D WIDTH 2 HEIGHT 1
IMAGE dim FORMAT B8G8R8A8_UNORM DIM_2D WIDTH 2 HEIGHT 1 DATA 0 0 255 128  0 0 191 128 END
COPY red TO copy
";

#[test]
fn amberscript() {
    let cases = [
        ("i IDX 0 EQ -5 7", "i IDX 0 EQ -5 8", "`i` at byte 4: expected 8, actual 7 (1 of 2 values wrong)"),
        ("i IDX 4 NE 8", "i IDX 4 NE 7", "`i` at byte 4: expected anything but 7, actual 7"),
        ("i IDX 0 LT -4", "i IDX 0 LT -5", "`i` at byte 0: expected less than -5, actual -5"),
        ("i IDX 0 LE -5", "i IDX 0 LE -6", "`i` at byte 0: expected at most -6, actual -5"),
        ("i IDX 0 GT -6", "i IDX 0 GT -5", "`i` at byte 0: expected more than -5, actual -5"),
        ("i IDX 0 GE -5", "i IDX 0 GE -4", "`i` at byte 0: expected at least -4, actual -5"),
        ("i IDX 4 EQ 7", "i IDX 4 EQ 7 0", "byte 8 is outside `i`, which has 8 bytes"),
        ("i IDX 4 EQ 0x7", "i IDX 4 EQ 0x100000007", "`i` at byte 4: expected 4294967303, actual 7"),
        ("big IDX 0 EQ 18446744073709551615", "big IDX 0 EQ 18446744073709551614", "`big` at byte 0"),
        ("f IDX 0 EQ 0.1", "f IDX 0 EQ 0.10000001", "`f` at byte 0: expected 0.10000001, actual 0.1"),
        ("f IDX 8 EQ NaN inf", "f IDX 8 EQ 0", "`f` at byte 8: expected 0, actual NaN"),
        ("f IDX 8 NE 0", "f IDX 8 LE 0", "`f` at byte 8: expected at most 0, actual NaN"),
        ("f IDX 12 TOLERANCE 1% EQ inf", "f IDX 4 TOLERANCE 1% EQ inf", "`f` at byte 4: expected inf ± 1%"),
        ("h IDX 0 EQ 0.5", "h IDX 0 EQ 0.5005", "`h` at byte 0: expected 0.5005, actual 0.5"),
        ("f IDX 4 TOLERANCE 0.5 EQ 100.5", "f IDX 4 TOLERANCE 0.5 EQ 100.6", "`f` at byte 4: expected 100.6 ± 0.5"),
        ("f IDX 4 TOLERANCE 1 % EQ 101", "f IDX 4 TOLERANCE 1% EQ 102", "`f` at byte 4: expected 102 ± 1%"),
        ("f IDX 0 TOLERANCE 0.1 2 EQ 0.15 102", "f IDX 0 TOLERANCE 2 0.1 EQ 0.15 102", "`f` at byte 4"),
        (
            "red IDX 0 0 SIZE 2 1 EQ_RGB 255 0 0",
            "dim IDX 0 0 SIZE 2 1 EQ_RGB 255 0 0",
            "`dim` at pixel (1, 0): expected 255 0 0, actual 191 0 0 (1 of 2 pixels wrong)",
        ),
        (
            "red IDX 0 0 SIZE 2 1 EQ_RGBA 255 0 0 128",
            "red IDX 0 0 SIZE 2 1 EQ_RGBA 255 0 0 129",
            "`red` at pixel (0, 0): expected 255 0 0 129, actual 255 0 0 128 (2 of 2 pixels wrong)",
        ),
        (
            "dim IDX 0 0 SIZE 2 1 EQ_RGB 255 0 0 TOLERANCE 26%",
            "dim IDX 0 0 SIZE 2 1 EQ_RGB 255 0 0 TOLERANCE 0.25",
            "`dim` at pixel (1, 0)",
        ),
        (
            "red IDX 1 0 SIZE 1 1 EQ_RGB 255 0 0",
            "red IDX 1 0 SIZE 2 1 EQ_RGB 255 0 0",
            "2x1 pixels at (1, 0) are not within `red`, of 2x1",
        ),
        (
            "copy EQ_BUFFER red",
            "dim EQ_BUFFER red",
            "`dim` at byte 6, in pixel (1, 0): expected 255 as in `red`, actual 191 (1 values differ)",
        ),
        ("i EQ_BUFFER i", "i EQ_BUFFER red", "`i` and `red` have different types"),
        (
            "dim RMSE_BUFFER red TOLERANCE 22.7",
            "dim RMSE_BUFFER red TOLERANCE 22.6",
            "root mean square error between `dim` and `red`: expected at most 22.6, actual 22.627",
        ),
        (
            "dim EQ_HISTOGRAM_EMD_BUFFER red TOLERANCE 0.125",
            "dim EQ_HISTOGRAM_EMD_BUFFER red TOLERANCE 0.124",
            "histogram distance between `dim` and `red`: expected at most 0.124, actual 0.125",
        ),
    ];
    for (right, wrong, message) in cases {
        assert_eq!(amber(&format!("{BUFFERS}EXPECT {right}")), "passed", "{right}");
        assert_starts(amber(&format!("{BUFFERS}EXPECT {wrong}")), &format!("failed 10: {message}"));
    }
}

#[test]
fn vkscript() {
    let start =
        "[require]\nfbsize 8 4\n[test]\nclear color 1 0.2 0 1\nclear\nssbo 1:2 subdata vec2 0 1.5 -3\ntolerance 0.1\n";
    let cases = [
        (
            "probe all rgb 1 0.2 0",
            "probe all rgb 1 0.4 0",
            "`framebuffer` at pixel (0, 0): expected 1 0.4 0, actual 1 0.2 0",
        ),
        ("probe rgba (7, 3) (1, 0.2, 0, 0.95)", "probe rgba (7, 3) (1, 0.2, 0, 0.85)", "`framebuffer` at pixel (7, 3)"),
        ("probe rect rgb (2, 1, 6, 3) (1, 0.2, 0)", "probe rect rgb (2, 1, 6, 4) (1, 0.2, 0)", "6x4 pixels at (2, 1)"),
        (
            "relative probe rgb (0.5, 0.5) (1, 0.2, 0)",
            "relative probe rgb (0.5, 0.5) (0, 0.2, 0)",
            "`framebuffer` at pixel (4, 2)",
        ),
        (
            "relative probe rect rgb (0.25, 0, 0.5, 1) (1, 0.2, 0)",
            "relative probe rect rgb (0.25, 0, 0.5, 1) (1, 0.2, 1)",
            "`framebuffer` at pixel (2, 0): expected 1 0.2 1, actual 1 0.2 0 (16 of 16 pixels wrong)",
        ),
        (
            "probe ssbo vec2 1:2 0 == 1.5 -3",
            "probe ssbo vec2 1:2 0 == 1.5 -3.01",
            "`1:2` at byte 4: expected -3.01, actual -3",
        ),
        ("probe ssbo float 1:2 4 ~= -3.05", "probe ssbo float 1:2 4 ~= -3.2", "`1:2` at byte 4: expected -3.2 ± 0.1"),
        ("probe ssbo float 1:2 0 != 1", "probe ssbo float 1:2 0 != 1.5", "`1:2` at byte 0"),
        ("probe ssbo float 1:2 0 < 1.6", "probe ssbo float 1:2 0 < 1.5", "`1:2` at byte 0"),
        ("probe ssbo float 1:2 0 <= 1.5", "probe ssbo float 1:2 0 <= 1.4", "`1:2` at byte 0"),
        ("probe ssbo float 1:2 0 > 1.4", "probe ssbo float 1:2 0 > 1.5", "`1:2` at byte 0"),
        ("probe ssbo float 1:2 0 >= 1.5", "probe ssbo float 1:2 0 >= 1.6", "`1:2` at byte 0"),
        ("probe ssbo uint 1:2 0 == 0x3fc00000", "probe ssbo uint 2 0 == 0", "byte 0 is outside `0:2`"),
    ];
    for (right, wrong, message) in cases {
        assert_eq!(verdict(format!("{start}{right}")), "passed", "{right}");
        assert_starts(verdict(format!("{start}{wrong}")), &format!("failed 8: {message}"));
    }
}

#[test]
fn a_check_in_a_loop_runs_every_time() {
    let script = "BUFFER a DATA_TYPE int32 DATA 1 END\nBUFFER b DATA_TYPE int32 DATA 2 END\n\
                  REPEAT 2\nEXPECT a IDX 0 EQ 1\nCOPY b TO a\nEND";
    assert_eq!(amber(&script.replace("REPEAT 2", "REPEAT 1")), "passed");
    assert_starts(amber(script), "failed 5: `a` at byte 0: expected 1, actual 2");
}

//! Data types lie in memory as GLSL lays them out, and buffers are filled as asked.

use std::fs;

use ulpine_amber::Runner;

use crate::{amber, verdict};

/// Where the numbers of a buffer start, by the failure that each causes when it alone is wrong.
fn offsets(declarations: &str, data_type: &str, count: usize) -> Vec<usize> {
    let offset = |wrong| {
        let expected: String = (0..count).map(|index| if index == wrong { " 2" } else { " 1" }).collect();
        let verdict = amber(&format!(
            "{declarations}\nBUFFER b DATA_TYPE {data_type} SIZE 2 FILL 1\nEXPECT b IDX 0 EQ{expected}"
        ));
        let after = verdict.split_once("at byte ").unwrap_or_else(|| panic!("{verdict}")).1;
        after.split(':').next().unwrap().parse().unwrap()
    };
    (0..count).map(offset).collect()
}

#[test]
fn vectors_matrices_and_arrays() {
    assert_eq!(offsets("", "vec3<float>", 4), [0, 4, 8, 16]);
    assert_eq!(offsets("", "R8G8B8_UNORM", 4), [0, 1, 2, 3]);
    assert_eq!(offsets("", "mat2x2<float>", 5), [0, 4, 8, 12, 16]);
    assert_eq!(offsets("", "mat2x2<float> STD140", 5), [0, 4, 16, 20, 32]);
    assert_eq!(offsets("", "mat2x3<float16>", 7), [0, 2, 4, 8, 10, 12, 16]);
    assert_eq!(offsets("", "uint8 STD140", 2), [0, 1]);
    assert_eq!(offsets("", "uint8[] STD140", 2), [0, 16]);
}

#[test]
fn structs() {
    let structs = "STRUCT inner\nint16 a\nEND\nSTRUCT outer\nvec3<float> v\nfloat w\ninner i\ndouble d\nEND\n\
                   STRUCT placed STRIDE 100\nfloat a OFFSET 8\nmat2x2<float> m MATRIX_STRIDE 32\nEND";
    assert_eq!(offsets(structs, "outer", 7), [0, 4, 8, 12, 16, 24, 32]);
    assert_eq!(offsets(structs, "outer STD140", 7), [0, 4, 8, 12, 16, 32, 48]);
    assert_eq!(offsets(structs, "placed", 6), [8, 16, 20, 48, 52, 108]);
}

#[test]
fn series_count_and_wrap() {
    let script = "BUFFER a DATA_TYPE uint8 SIZE 3 SERIES_FROM 250 INC_BY 4\nEXPECT a IDX 0 EQ 250 254 2\n\
                  BUFFER b DATA_TYPE float SIZE 3 SERIES_FROM 1 INC_BY -0.75\nEXPECT b IDX 0 EQ 1 0.25 -0.5";
    assert_eq!(amber(script), "passed");
}

#[test]
fn data_are_cut_to_their_type() {
    assert_eq!(verdict("[test]\nssbo 0 subdata uint8_t 0 258\nprobe ssbo uint8_t 0 0 == 2"), "passed");
    let halves = "ssbo 0 subdata float16_t 0 -1.0009 1e9 inf\nprobe ssbo uint16_t 0 0 == 0xbc00 0x7bff 0x7c00";
    assert_eq!(verdict(format!("[test]\n{halves}")), "passed");
}

#[test]
fn a_vkscript_size_counts_elements_of_the_type_named_later() {
    assert_eq!(verdict("[test]\nssbo 0 3\nssbo 0 subdata ivec2 0 1 2\nprobe ssbo ivec2 0 16 == 0 0"), "passed");
    assert_eq!(verdict("[test]\nssbo 0 subdata i16vec3 0 1 2 3 4 5 6\nprobe ssbo int16_t 0 6 == 0 4"), "passed");
}

#[test]
fn files_are_found_beside_the_script() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    let mut png = Vec::new();
    png::Encoder::new(&mut png, 1, 2).write_header().unwrap().write_image_data(&[10, 20]).unwrap();
    write("grey.png", &png);
    write("some numbers.txt", b"1.5 # a comment\r\n-2\r\n");
    write("raw.bin", &[1, 2, 3, 4]);
    write(
        "files.amber",
        b"#!amber
        BUFFER picture FORMAT R8G8B8A8_UNORM FILE PNG grey.png
        BUFFER text DATA_TYPE float SIZE 2 FILE TEXT \"some numbers.txt\"
        BUFFER raw DATA_TYPE uint16 SIZE 2 FILE BINARY raw.bin
        EXPECT picture IDX 0 1 SIZE 1 1 EQ_RGBA 20 20 20 255
        EXPECT text IDX 0 EQ 1.5 -2
        EXPECT raw IDX 0 EQ 0x201 0x403",
    );
    let outcome = Runner::default().run(&folder.path().join("files.amber"));
    assert_eq!(outcome.verdict.name(), "passed", "{outcome}");
}

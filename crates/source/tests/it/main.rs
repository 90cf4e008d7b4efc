//! Source files as editors save them give the same module as clean text.

use std::fs;
use std::path::Path;

use ulpine_source::{Language, Source, Stage, decode, load};

const GLSL: &str = "#version 450\n// café ☕\n#define HALF \\\n  0.5\n\
    layout(location = 0) out vec4 colour;\nvoid main() { colour = vec4(HALF); }\n";
const ASSEMBLY: &str = "; café ☕\nOpCapability Shader\nOpMemoryModel Logical GLSL450\n";

fn as_editors_save(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let mut files = vec![
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        format!("{text}\u{1A}").into_bytes(),
    ];
    for text in [text, &marked] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
        files.push(text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect());
    }
    files
}

fn load_as(name: &str, bytes: &[u8]) -> Result<Vec<u8>, ulpine_source::Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, bytes).unwrap();
    load(&path)
}

#[test]
fn every_encoding_and_line_end_decodes_to_the_clean_text() {
    for file in as_editors_save(GLSL) {
        assert_eq!(decode(&file), GLSL);
    }
}

#[test]
fn saved_files_compile_to_the_same_module() {
    for (name, text) in [("-my shäder.FRAG", GLSL), ("my $module.spvasm", ASSEMBLY)] {
        let clean = load_as(name, text.as_bytes()).unwrap();
        assert_eq!(clean[..4], 0x0723_0203_u32.to_le_bytes());
        let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin1: Vec<u8> = text.chars().filter_map(|c| u8::try_from(c).ok()).collect();
        assert_eq!(load_as(name, &utf16).unwrap(), clean);
        assert_eq!(load_as(name, &latin1).unwrap(), clean);
        assert_eq!(load_as(name, &clean).unwrap(), clean, "a binary under a source's name");
    }
}

#[test]
fn a_fault_is_reported_with_the_users_file_and_line() {
    let error = load_as("broken.comp", b"#version 450\nvoid main() { nope; }\n").unwrap_err();
    assert!(error.to_string().contains("broken.comp:2: 'nope'"), "{error}");
}

#[test]
fn includes_are_found_beside_the_source() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.comp");
    let text = "#version 450\n#extension GL_GOOGLE_include_directive : require\n#include \"b.h\"\n";
    fs::write(&path, text).unwrap();
    assert!(load(&path).is_err());
    fs::write(folder.path().join("b.h"), "void main() {}\n").unwrap();
    assert!(load(&path).is_ok());
}

#[test]
fn the_environment_sets_the_version() {
    for (environment, minor) in [("spv1.3", 3), ("vulkan1.0", 0), ("vulkan1.1spv1.4", 4)] {
        for source in [Source::new(Language::Glsl(Stage::Fragment), GLSL), Source::new(Language::Assembly, ASSEMBLY)] {
            assert_eq!(source.environment(environment).compile().unwrap()[4..8], [0, minor, 1, 0]);
        }
    }
}

#[test]
fn names_give_languages() {
    let language = |name| Language::of_path(Path::new(name));
    assert_eq!(language("a.vert.glsl"), Some(Language::Glsl(Stage::Vertex)));
    assert_eq!(language("a.comp.hlsl"), Some(Language::Hlsl(Stage::Compute)));
    assert_eq!(language("a.frag.spv"), None);
    assert_eq!(language("frag"), None);
}

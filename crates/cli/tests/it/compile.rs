//! `ulpine compile`.

use serde_json::json;

use crate::support::{Folder, finish, last_json};

fn exp2(precision: &str) -> Folder {
    let text = format!(
        "#version 320 es
        precision {precision} float;
        layout(location = 2) in float x;
        layout(location = 0) out float y;
        layout(set = 1, binding = 4) uniform Block {{ float k; }} block;
        void main() {{ y = exp2(x + block.k); }}"
    );
    Folder::new().with("a.frag", text)
}

const GEOMETRY: &str = r#"OpCapability Geometry
    OpMemoryModel Logical GLSL450
    OpEntryPoint Geometry %main "main"
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %main = OpFunction %void None %function
    %start = OpLabel
    OpReturn
    OpFunctionEnd"#;

#[test]
fn the_interface_and_the_tiers_are_reported() {
    let output = exp2("mediump").succeeds("compile a.frag");
    for line in ["fragment", "location 2 f32 x", "1:4 UniformBuffer", "Exp2 x1 at relaxed"] {
        assert!(output.contains(line), "{output}");
    }
    let report = last_json(&exp2("mediump").succeeds("compile a.frag --json --precision high"));
    assert_eq!(report["lowered"], json!([{"instruction": "Exp2", "precision": "full", "count": 1}]));
}

#[test]
fn the_polynomial_is_inline_and_shorter_for_mediump() {
    let products = |precision| {
        let clif = exp2(precision).succeeds("compile a.frag --emit clif");
        assert!(!clif.contains(" call"), "{clif}");
        clif.matches("= fma").count() + clif.matches("= fmul").count()
    };
    assert!(products("mediump") < products("highp"));
}

#[test]
fn code_for_other_machines_can_be_listed() {
    let folder = exp2("highp");
    let list = |options| folder.succeeds(&format!("compile a.frag {options}"));
    assert!(list("--emit ir").contains("fadd"));
    assert!(list("--emit asm --target aarch64-unknown-linux-gnu").contains("fmla v"));
    if cfg!(feature = "x86") {
        assert!(list("--emit asm --target x86_64-unknown-linux-gnu --backend avx512").contains("zmm"));
    }
    folder.fails("compile a.frag --target wasm32-unknown-unknown", 3, "wasm32");
    folder.fails("compile a.frag --target aarch64-unknown-linux-gnu --backend avx2", 3, "avx2");
}

#[test]
fn every_file_is_tried_and_the_gravest_failure_decides() {
    let folder = exp2("highp").with("b.spvasm", GEOMETRY).with("c.spv", "#version 450\n");
    let (output, errors) = finish(&mut folder.command("compile b.spvasm a.frag"), 3);
    assert!(output.contains("a.frag") && errors.contains("Geometry"), "{output}{errors}");
    folder.fails("compile b.spvasm c.spv", 1, "c.spv");
}

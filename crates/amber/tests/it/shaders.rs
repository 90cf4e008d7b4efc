//! Shaders in every notation, and what is said when one is at fault.

use ulpine_source::{Language, Source, Stage};

use crate::{amber, assert_starts, verdict};

const STORE: &str = "#version 450\nlayout(binding = 0) buffer B { int n; };\nvoid main() { n = 7; } // the END\n";

/// Runs the compute shader `s`, which must store 7.
fn stores_seven(shader: &str, in_pipeline: &str) -> String {
    amber(&format!(
        "{shader}\nBUFFER b DATA_TYPE int32 DATA 0 END\nPIPELINE compute p\nATTACH s\n{in_pipeline}\n\
         BIND BUFFER b AS storage DESCRIPTOR_SET 0 BINDING 0\nEND\nRUN p 1 1 1\nEXPECT b IDX 0 EQ 7"
    ))
}

#[test]
fn hexadecimal() {
    let spirv = Source::new(Language::Glsl(Stage::Compute), STORE).compile().unwrap();
    let bytes: String = spirv.iter().map(|byte| format!("0x{byte:02x} ")).collect();
    assert_eq!(stores_seven(&format!("SHADER compute s SPIRV-HEX\n{bytes}\nEND"), ""), "passed");
    assert_eq!(
        verdict(format!(
            "[compute shader spirv hex]\n{bytes}\n[test]\nssbo 0 1\ncompute 1 1 1\nprobe ssbo int 0 0 == 7"
        )),
        "passed"
    );
}

#[test]
fn hlsl_with_virtual_includes() {
    let shader = "VIRTUAL_FILE lib/seven.hlsl\nstatic const int SEVEN = 7;\nEND\n\
                  VIRTUAL_FILE \"lib/all.hlsl\"\n#include \"seven.hlsl\"\nEND\n\
                  SHADER compute s HLSL\n#include \"lib/all.hlsl\"\nRWStructuredBuffer<int> b;\n\
                  [numthreads(1, 1, 1)] void main() { b[0] = SEVEN; }\nEND";
    assert_eq!(stores_seven(shader, ""), "passed");
}

#[test]
fn optimiser_passes_are_only_passes() {
    let shader = format!("SHADER compute s GLSL\n{STORE}END");
    assert_eq!(stores_seven(&shader, "SHADER_OPTIMIZATION s\n-O --strip-debug\nEND"), "passed");
    let refused = stores_seven(&shader, "SHADER_OPTIMIZATION s\n-o elsewhere\nEND");
    assert!(refused.starts_with("failed 2") && refused.ends_with("`-o` is not a pass"), "{refused}");
}

#[test]
fn a_compiler_error_has_the_line_of_the_script() {
    let verdict = amber("\nSHADER compute s GLSL\n#version 450\nvoid main() { nonsense; }\nEND");
    assert!(verdict.contains("test.amber:5: 'nonsense'"), "{verdict}");
    assert_starts(verdict, "failed 3: shader `s`: glslangValidator rejected");
}

#[test]
fn a_missing_binding_fails_the_run() {
    assert_starts(verdict(format!("[compute shader]\n{STORE}[test]\ncompute 1 1 1")), "failed 6: ");
}

#[test]
fn an_endless_loop_times_out() {
    let shader = "#version 450\nlayout(binding = 0) buffer B { volatile int n; };\nvoid main() { while (n == 0) {} }";
    let verdict =
        verdict(format!("[require]\nfence_timeout 20\n[compute shader]\n{shader}\n[test]\nssbo 0 4\ncompute 1 1 1"));
    assert_starts(verdict, "failed 9: timed out");
}

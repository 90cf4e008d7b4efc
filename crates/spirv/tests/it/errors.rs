//! A bad module gets an error that says what is wrong, and where.

use ulpine_source::Stage;
use ulpine_spirv::ErrorKind::{Invalid, Unsupported};

use crate::sources::{Compute, assemble, glsl, refused};
use crate::translate::emit;

fn body(body: &str) -> Vec<u8> {
    Compute { body, ..Compute::default() }.assemble()
}

#[test]
fn other_files_are_told_apart() {
    let utf16: Vec<u8> = "#version 450".encode_utf16().flat_map(u16::to_le_bytes).collect();
    refused(b"", Invalid, "the file is empty");
    refused(b"#version 450\nvoid main() {}\n", Invalid, "GLSL source");
    refused(&utf16, Invalid, "GLSL source");
    refused(b"; SPIR-V\nOpCapability Shader\n", Invalid, "assembly text");
    refused(b"\x89PNG\r\n\x1a\n", Invalid, "magic number");
    refused(&assemble("OpCapability Addresses\nOpCapability Kernel"), Unsupported, "OpenCL kernel");
}

#[test]
fn both_byte_orders_give_the_same_code() {
    let bytes = glsl(Stage::Vertex, "void main() { gl_Position = vec4(gl_VertexIndex); }");
    let swapped: Vec<u8> = bytes.chunks(4).flat_map(|word| word.iter().rev().copied()).collect();
    assert_eq!(emit(&swapped).unwrap().to_string(), emit(&bytes).unwrap().to_string());
}

#[test]
fn a_module_cut_anywhere_is_invalid() {
    let bytes = body("");
    (0..bytes.len()).for_each(|length| drop(refused(&bytes[..length], Invalid, "")));
}

#[test]
fn damaged_words_are_found() {
    let with = |word: usize, value: u32| {
        let mut bytes = body("");
        bytes[word * 4..][..4].copy_from_slice(&value.to_le_bytes());
        bytes
    };
    refused(&with(1, 0x0001_0700), Unsupported, "SPIR-V 1.7");
    refused(&with(3, 2), Invalid, "not below the bound 2");
    refused(&with(5, 17), Invalid, "the word count is zero (OpCapability at byte 0x14)");
    refused(&with(5, 0xffff_0011), Invalid, "ends within an instruction");
    refused(&with(5, 0x0002_0009), Invalid, "unknown opcode 9 at byte 0x14");
    refused(&with(9, 77), Invalid, "unknown value 77 for operand kind MemoryModel (OpMemoryModel");
}

#[test]
fn an_error_names_the_instruction_and_its_place() {
    let error = refused(&body("%sum = OpFAdd %float %one %zero"), Invalid, "");
    let text = "invalid SPIR-V: expected f32, found u32 (%11 = OpFAdd at byte 0xd4)";
    assert_eq!(error.to_string(), text);
}

#[test]
fn operands_are_checked() {
    for (code, words) in [
        ("%x = OpIAdd %float %one %one", "expected integers, found f32"),
        ("%x = OpFAdd %float %one %nowhere", "is not defined"),
        ("%x = OpFAdd %float %one %y\n%y = OpFNegate %float %one", "has no value here"),
        ("%x = OpFOrdEqual %float %one %one", "the result cannot be f32"),
        ("%x = OpCompositeExtract %float %one 0", "f32 has no part 0"),
        ("%x = OpLoad %float %one", "expected a pointer, found f32"),
        ("%x = OpFunctionCall %void %one", "is not a function"),
        ("OpBranch %one\n%next = OpLabel", "is not a block of this function"),
        ("%next = OpLabel", "expected the block to end in a branch"),
        ("OpKill\n%next = OpLabel", "only fragment shaders"),
    ] {
        refused(&body(code), Invalid, words);
    }
}

#[test]
fn a_loop_with_two_ways_in_is_refused() {
    let code = "OpBranchConditional %true %a %b
        %a = OpLabel
        OpBranch %b
        %b = OpLabel
        OpBranchConditional %true %a %end
        %end = OpLabel";
    refused(&body(code), Invalid, "is not structured");
}

#[test]
fn recursion_is_refused() {
    let globals = "%f = OpFunction %void None %procedure
        %start = OpLabel
        %back = OpFunctionCall %void %main
        OpReturn
        OpFunctionEnd";
    let module = Compute { globals, body: "%call = OpFunctionCall %void %f", ..Compute::default() };
    refused(&module.assemble(), Invalid, "recursion");
}

#[test]
fn read_only_memory_is_never_written() {
    for (class, words) in [("Uniform", "the buffer is read-only"), ("PushConstant", "read-only")] {
        let module = Compute {
            annotations: "OpDecorate %block Block
                OpDecorate %buffer DescriptorSet 0
                OpDecorate %buffer Binding 0",
            globals: &format!(
                "%block = OpTypeStruct %float
                %to_block = OpTypePointer {class} %block
                %to_float = OpTypePointer {class} %float
                %buffer = OpVariable %to_block {class}"
            ),
            body: "%member = OpAccessChain %to_float %buffer %zero\nOpStore %member %one",
            ..Compute::default()
        };
        refused(&module.assemble(), Invalid, words);
    }
}

#[test]
fn missing_features_are_named() {
    let declaring = |capabilities| Compute { capabilities, ..Compute::default() }.assemble();
    refused(&declaring("OpCapability RayQueryKHR"), Unsupported, "capability RayQueryKHR");
    refused(&declaring(r#"%set = OpExtInstImport "OpenCL.std""#), Unsupported, "OpenCL.std");
    for mode in ["DenormFlushToZero", "RoundingModeRTZ"] {
        let annotations = &format!("OpExecutionMode %main {mode} 32");
        refused(&Compute { annotations, ..Compute::default() }.assemble(), Unsupported, mode);
    }
    let geometry = assemble("OpMemoryModel Logical GLSL450\nOpEntryPoint Geometry %main \"main\"");
    refused(&geometry, Unsupported, "the Geometry stage");
}

#[test]
fn debug_information_is_ignored() {
    let module = Compute {
        capabilities: r#"%set = OpExtInstImport "NonSemantic.Anything""#,
        annotations: r#"%file = OpString "a.comp""#,
        globals: "%note = OpExtInst %void %set 7 %file %main\nOpLine %file 1 1",
        body: "OpLine %file 2 1\n%remark = OpExtInst %void %set 8 %note\nOpNoLine",
    };
    assert_eq!(emit(&module.assemble()).unwrap().to_string(), emit(&body("")).unwrap().to_string());
}

//! What would take the machine down is refused, and what is merely large is not.

use ulpine_source::Stage;
use ulpine_spirv::ErrorKind::Limit;
use ulpine_spirv::limits;

use crate::sources::{Compute, glsl, refused};
use crate::translate::emit;

fn repeat(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|n| line(n, n + 1) + "\n").collect()
}

fn module(globals: &str, body: &str) -> Vec<u8> {
    Compute { globals, body, ..Compute::default() }.assemble()
}

/// Functions of which each calls the next `calls` times.
fn chain(functions: usize, calls: usize) -> Vec<u8> {
    let globals = repeat(functions, |n, next| {
        let calls = if next < functions { calls } else { 0 };
        let calls = repeat(calls, |k, _| format!("%r{n}_{k} = OpFunctionCall %void %f{next}"));
        format!("%f{n} = OpFunction %void None %procedure\n%l{n} = OpLabel\n{calls}OpReturn\nOpFunctionEnd")
    });
    module(&globals, "%r = OpFunctionCall %void %f0")
}

fn nested_ifs(depth: usize) -> Vec<u8> {
    let open = repeat(depth, |n, _| {
        format!("OpSelectionMerge %m{n} None\nOpBranchConditional %true %t{n} %m{n}\n%t{n} = OpLabel")
    });
    let close = repeat(depth, |_, n| format!("OpBranch %m{0}\n%m{0} = OpLabel", depth - n));
    module("", &(open + &close))
}

/// A variable of `length` floats, and `body` after it.
fn with_array(class: &str, length: u32, body: &str) -> Vec<u8> {
    let globals = format!(
        "%length = OpConstant %uint {length}
        %array = OpTypeArray %float %length
        %pointer = OpTypePointer {class} %array
        %variable = OpVariable %pointer {class}"
    );
    module(&globals, &format!("%copy = OpCopyObject %pointer %variable\n{body}"))
}

#[test]
fn exponential_inlining_is_refused() {
    refused(&chain(30, 2), Limit, "instructions after inlining");
    emit(&chain(10, 2)).unwrap();
}

#[test]
fn depth_needs_no_native_stack() {
    let modules = [chain(2000, 1), nested_ifs(1000)];
    let small_stack = std::thread::Builder::new().stack_size(128 << 10);
    let thread = small_stack.spawn(move || modules.iter().all(|module| emit(module).is_ok()));
    assert!(thread.unwrap().join().unwrap());
}

#[test]
fn deep_nesting_is_refused() {
    refused(&chain(3000, 1), Limit, "nested control flow and calls");
    refused(&nested_ifs(1100), Limit, "nested control flow and calls");
    let types = repeat(100, |n, next| format!("%s{next} = OpTypeStruct %s{n}"));
    refused(&module(&format!("%s0 = OpTypeStruct\n{types}"), ""), Limit, "nested types");
}

#[test]
fn huge_variables_are_refused() {
    refused(&with_array("Private", u32::MAX, ""), Limit, "parts in one value");
    refused(&with_array("Workgroup", 1 << 30, ""), Limit, "bytes of workgroup memory");
    emit(&with_array("Private", 1 << 16, "")).unwrap();
}

#[test]
fn variables_count_for_each_invocation_that_waits() {
    let with = |wait| {
        let text = "layout(local_size_x = 1024) in; float cells[50000]; void main() { cells[0] = 1.0; WAIT }";
        glsl(Stage::Compute, &text.replace("WAIT", wait))
    };
    refused(&with("barrier();"), Limit, "a workgroup that has barriers");
    emit(&with("")).unwrap();
}

#[test]
fn a_type_that_doubles_at_each_level_is_refused() {
    let types = repeat(60, |n, next| format!("%s{next} = OpTypeStruct %s{n} %s{n}"));
    let module = module(&format!("%s0 = OpTypeStruct\n{types}"), "%value = OpUndef %s60");
    refused(&module, Limit, "parts in one value");
}

#[test]
fn many_large_values_are_refused() {
    let values = repeat(100, |n, _| format!("%v{n} = OpCompositeInsert %array %one %value {n}"));
    let body = format!("%value = OpUndef %array\n{values}");
    refused(&with_array("Private", 1 << 16, &body), Limit, "scalar operations");
}

#[test]
fn the_manual_lists_every_limit() {
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/support.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    for limit in limits::ALL {
        assert!(manual.contains(&format!("| {} | {} |", limit.max, limit.what)), "{limit:?}");
    }
}

//! `ulpine lower`. The accuracy of what it writes is measured with the other tiers.

use std::process::Command;

use crate::support::{Folder, finish};

/// A stage that ulpine cannot run, with every function on several types.
fn every_function() -> Folder {
    let calls = "exp exp2 log log2 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh inversesqrt";
    let calls: String = calls.split(' ').map(|name| format!("x = {name}(x); ")).collect();
    let functions = ["float", "vec3", "mediump vec2", "float16_t", "f16vec4"]
        .map(|ty| format!("{ty} f({ty} x) {{\n{calls}\nreturn pow(atan(x, x), x); }}\n"));
    let text = format!(
        "#extension GL_EXT_shader_explicit_arithmetic_types : require
        layout(points) in; layout(points, max_vertices = 1) out;
        layout(constant_id = 0) const int N = 2; const ivec2 M = ivec2(N, 1).yx;
        {}
        void main() {{
            vec4 p = gl_in[0].gl_Position;
            gl_Position = vec4(f(p.x), f(p.xyz)) + f(p.xy).x + vec4(f(f16vec4(p))) + float(f(float16_t(p.x)));
            gl_Position += pow(p, vec4(2.2)) + float(inversesqrt(double(p.y))) + M.y;
            EmitVertex();
        }}",
        functions.concat()
    );
    let folder = Folder::new().with_glsl("a.geom", &text);
    tool(&folder, "glslangValidator -V -g a.geom -o a.spv");
    folder
}

fn tool(folder: &Folder, line: &str) {
    let (program, arguments) = line.split_once(' ').unwrap();
    finish(Command::new(program).current_dir(folder.path()).args(arguments.split(' ')), 0);
}

fn listing(folder: &Folder, name: &str) -> String {
    tool(folder, &format!("spirv-dis --raw-id --no-header {name}.spv -o listing"));
    String::from_utf8(folder.read("listing")).unwrap()
}

#[test]
fn only_the_functions_change_and_only_once() {
    let folder = every_function();
    folder.succeeds("lower a.spv -o b.spv");
    tool(&folder, "spirv-val --target-env vulkan1.1 b.spv");
    let [before, after] = ["a", "b"].map(|name| listing(&folder, name));
    let (mut rest, is_lowered) = (after.lines(), |line: &&str| line.contains("OpExtInst "));
    for line in before.lines().filter(|line| !is_lowered(line)) {
        assert!(rest.any(|kept| kept == line), "{line} is gone, or has moved");
    }
    let is_exact =
        |line: &&str| [" FAbs ", " Floor ", " Ceil ", " RoundEven ", " Sqrt "].iter().any(|it| line.contains(it));
    let left: Vec<_> = after.lines().filter(is_lowered).filter(|line| !is_exact(line)).collect();
    assert!(matches!(left[..], [of_doubles] if of_doubles.contains("InverseSqrt")), "{left:?}");
    assert!(after.contains("NoContraction"));

    folder.succeeds("lower b.spv -o c.spv");
    assert_eq!(folder.read("b.spv"), folder.read("c.spv"));
}

#[test]
fn functions_and_precision_can_be_chosen() {
    let folder = every_function();
    let sizes = ["relaxed", "shader", "high"].map(|precision| {
        folder.succeeds(&format!("lower a.spv -o b.spv --functions Sin,atan2 --precision {precision}"));
        folder.read("b.spv").len()
    });
    assert!(sizes[0] < sizes[1] && sizes[1] < sizes[2], "{sizes:?}");
    let listing = listing(&folder, "b");
    assert_eq!([" Sin ", " Atan2 ", " Cos ", " Atan "].map(|name| listing.matches(name).count()), [0, 0, 5, 5]);
    folder.fails("lower a.spv -o b.spv --functions erf", 2, "inversesqrt");
    folder.fails("lower a.spv -o b.spv --precision accurate", 2, "relaxed");
}

#[test]
fn a_damaged_module_leaves_the_output_alone() {
    let spirv = include_bytes!("../../../../shaders/pbr.frag.spv");
    let folder = Folder::new().with("a.spv", &spirv[..spirv.len() - 4]).with("old.spv", "old");
    folder.fails("lower a.spv -o new.spv", 1, "ends within a function");
    folder.fails("lower a.spv -o old.spv", 1, "a.spv: invalid SPIR-V");
    assert_eq!((folder.path().read_dir().unwrap().count(), folder.read("old.spv")), (2, b"old".into()));
}

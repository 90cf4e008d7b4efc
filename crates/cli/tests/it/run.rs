//! `ulpine run`.

use png::{BitDepth, ColorType};

use crate::support::{Folder, finish, floats, last_json, png};

fn scale() -> Folder {
    let text = "layout(local_size_x = 2) in;
        layout(constant_id = 3) const float ADD = 0;
        layout(set = 1, binding = 2) buffer Data { float data[]; } values;
        layout(binding = 0) uniform Scale { float scale; };
        layout(push_constant) uniform Push { float bias; };
        void main() {
            uint i = gl_GlobalInvocationID.x + 2 * gl_GlobalInvocationID.y;
            values.data[i] = values.data[i] * scale + bias + ADD;
        }";
    let folder = Folder::new().with_glsl("a.comp", text).with("data", floats(&[1., 2., 3., 4.]));
    folder.with("scale", floats(&[10.0])).with("push", floats(&[0.5]))
}

const SCALE: &str = "run a.comp --groups 1,2 --buffer 1:2=data --buffer 0:0=scale --push push";

#[test]
fn buffers_and_constants_reach_the_shader() {
    let folder = scale();
    folder.succeeds(&format!("{SCALE} --spec 3=-0.25 --buffer 7:7=zeros:4 --save 1:2=out"));
    assert_eq!(folder.read("out"), floats(&[10.25, 20.25, 30.25, 40.25]));
}

#[test]
fn every_repeat_starts_from_the_given_buffers() {
    let folder = scale();
    let output = folder.succeeds(&format!("{SCALE} --repeat 4 --threads 3 --json --save 1:2=out"));
    assert_eq!(folder.read("out"), floats(&[10.5, 20.5, 30.5, 40.5]));
    let report = last_json(&output);
    assert!(["compile_ms", "run_ms"].iter().all(|key| report[key].as_f64() > Some(0.0)));
}

#[test]
fn all_that_is_missing_is_named() {
    for missing in ["1:2 StorageBuffer \"values\"", "--buffer 0:0=FILE", "--push FILE"] {
        scale().fails("run a.comp --groups 1", 1, missing);
    }
}

#[test]
fn wrong_usage_exits_2() {
    let folder = scale();
    for (arguments, message) in [
        ("--spec 3=many", "of type f32"),
        ("--spec 3", "ID=VALUE"),
        ("--save 4:4=out", "--buffer 4:4=zeros:BYTES"),
        ("--buffer 0:0=scale", "0:0 is given 2 times"),
        ("--buffer 5=scale", "SET:BINDING=FILE"),
        ("--buffer 5:5=zeros:-1", "zeros:BYTES"),
        ("--threads 0", "--threads"),
        ("--timeout nan", "seconds"),
        ("--subgroup-size 5", "4, 8, 16, 32"),
    ] {
        folder.fails(&format!("{SCALE} {arguments}"), 2, message);
    }
    folder.fails("run a.comp --groups 1,2,3,4", 2, "one to three");
    folder.fails("run a.comp", 2, "--groups");
}

#[test]
fn bad_input_exits_1() {
    let folder = scale().with("empty.spv", "").with_glsl("bad.comp", "void main() { nope; }");
    folder.fails("run absent.spv --groups 1", 1, "absent.spv");
    folder.fails("run empty.spv --groups 1", 1, "empty");
    folder.fails("run bad.comp --groups 1", 1, "bad.comp:2");
    folder.fails("render a.comp", 1, "`ulpine run`");
    folder.fails(&format!("{SCALE} --entry other"), 1, "\"main\"");
    folder.fails(&SCALE.replace("=data", "=absent"), 1, "absent");
}

#[test]
#[cfg_attr(windows, ignore = "Windows also looks for programs outside PATH")]
fn a_missing_compiler_is_named_with_its_package() {
    let folder = scale();
    let (_, errors) = finish(folder.command(SCALE).env("PATH", ""), 1);
    assert!(errors.contains("apt install glslang-tools"), "{errors}");
}

#[test]
fn an_endless_shader_times_out() {
    let text = "layout(binding = 0) buffer B { int x; }; void main() { while (x == 0) {} }";
    let arguments = "run a.comp --groups 8 --buffer 0:0=zeros:4 --timeout 0.05";
    Folder::new().with_glsl("a.comp", text).fails(arguments, 1, "timed out");
}

#[test]
fn the_subgroup_size_can_be_chosen() {
    let text = "#extension GL_KHR_shader_subgroup_basic : require
        layout(binding = 0) buffer B { float size; }; void main() { size = gl_SubgroupSize; }";
    let folder = Folder::new().with_glsl("a.comp", text);
    for (option, size) in [("", 16.0), ("--subgroup-size 32", 32.0)] {
        folder.succeeds(&format!("run a.comp --groups 1 --buffer 0:0=zeros:4 --save 0:0=out {option}"));
        assert_eq!(folder.read("out"), floats(&[size]));
    }
}

#[test]
fn a_storage_image_can_be_saved() {
    let text = "layout(binding = 0, rgba8) uniform image2D image;
        void main() { imageStore(image, ivec2(1, 0), imageLoad(image, ivec2(0)).bgra); }";
    let texture = png([2, 1], ColorType::Rgb, BitDepth::Eight, &[1, 2, 3, 0, 0, 0]);
    let folder = Folder::new().with_glsl("a.comp", text).with("in.png", texture);
    folder.succeeds("run a.comp --groups 1 --texture 0:0=in.png --save 0:0=out.rgba");
    assert_eq!(folder.read("out.rgba"), [1, 2, 3, 255, 3, 2, 1, 255]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_perf_map_is_written_on_request() {
    let folder = scale();
    let mut command = folder.command(&format!("{SCALE} --perf-map"));
    let child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let path = format!("/tmp/perf-{}.map", child.id());
    assert!(child.wait_with_output().unwrap().status.success());
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    assert!(map.ends_with(" ulpine:compute:main\n"), "{map}");
}

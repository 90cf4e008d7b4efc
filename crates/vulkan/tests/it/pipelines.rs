//! Pipeline caches, and the checks that a person can ask for.

use std::process::Command;

use ash::vk::{self, PipelineCreateFlags as Flags, PipelineCreationFeedbackFlags as Is};

use crate::gpu::Gpu;

#[test]
fn a_pipeline_in_the_cache_needs_no_compile_and_says_so() {
    unsafe {
        let gpu = &Gpu::new();
        let stage = gpu.stage("void main() {}").stage(vk::ShaderStageFlags::COMPUTE).name(c"main");
        let (layout, cache) = (gpu.bind(&[]).layout, gpu.create_pipeline_cache(&Default::default(), None).unwrap());
        let create = |flags| {
            let mut feedback = vk::PipelineCreationFeedback::default();
            let mut asked = vk::PipelineCreationFeedbackCreateInfo::default().pipeline_creation_feedback(&mut feedback);
            let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(layout).flags(flags);
            gpu.create_compute_pipelines(cache, &[info.push_next(&mut asked)], None).map_err(|(_, code)| code)?;
            Ok(feedback.flags.contains(Is::APPLICATION_PIPELINE_CACHE_HIT))
        };
        let at_once = Flags::FAIL_ON_PIPELINE_COMPILE_REQUIRED;
        let expected = [Err(vk::Result::PIPELINE_COMPILE_REQUIRED), Ok(false), Ok(true)];
        assert_eq!([at_once, Flags::empty(), at_once].map(create), expected);
    }
}

/// The test runs itself again, with the variable set.
#[test]
fn the_check_reports_on_standard_error_and_changes_no_result() {
    if std::env::var_os("ULPINE_CHECK").is_some() {
        return unsafe {
            let gpu = &Gpu::new();
            let numbers = gpu.buffer(&[9, 0, 3]);
            let glsl = "layout(binding = 0) buffer B { uint a, b, c; }; void main() { b = a / b; c = a / c; }";
            (0..2).for_each(|_| gpu.dispatch(gpu.bind(&[numbers.whole()]), gpu.stage(glsl)));
            assert_eq!(numbers.words(), [9, 0, 3]);
        };
    }
    for (value, reports) in [("1", 1), ("0", 0)] {
        let mut this = Command::new(std::env::current_exe().unwrap());
        let output = this.arg("the_check_reports_on_standard_error").env("ULPINE_CHECK", value).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{said}");
        assert_eq!(said.matches("ulpine check:").count(), reports, "{said}");
        assert_eq!(said.matches("division by zero").count(), reports, "{said}");
    }
}

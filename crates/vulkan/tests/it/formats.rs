//! That formats can do what the driver says, and say what Vulkan requires.

use ash::vk::{self, DescriptorType as Kind, FormatFeatureFlags as Can};
use ulpine::{Format, Numeric};

use crate::gpu::{GENERAL, Gpu, Resource};
use crate::scene::{COVER, Scene, State, output};

unsafe fn features(gpu: &Gpu, format: vk::Format) -> Can {
    let properties = gpu.instance.get_physical_device_format_properties(gpu.physical, format);
    properties.optimal_tiling_features | properties.buffer_features
}

#[test]
fn formats_have_the_uses_of_their_kind() {
    unsafe {
        let gpu = &Gpu::new();
        let depth = Can::DEPTH_STENCIL_ATTACHMENT;
        for (format, has, lacks) in [
            (
                vk::Format::B8G8R8A8_SRGB,
                Can::COLOR_ATTACHMENT_BLEND | Can::SAMPLED_IMAGE_FILTER_LINEAR,
                Can::STORAGE_IMAGE | Can::VERTEX_BUFFER | depth,
            ),
            (vk::Format::A2B10G10R10_SINT_PACK32, Can::COLOR_ATTACHMENT | Can::VERTEX_BUFFER, Can::STORAGE_IMAGE),
            (vk::Format::R32_UINT, Can::STORAGE_IMAGE_ATOMIC | Can::VERTEX_BUFFER, Can::SAMPLED_IMAGE_FILTER_LINEAR),
            (
                vk::Format::D16_UNORM,
                depth | Can::SAMPLED_IMAGE | Can::BLIT_SRC,
                Can::COLOR_ATTACHMENT | Can::VERTEX_BUFFER,
            ),
            (vk::Format::R8G8_SNORM, Can::COLOR_ATTACHMENT, Can::COLOR_ATTACHMENT_BLEND),
            (vk::Format::E5B9G9R9_UFLOAT_PACK32, Can::SAMPLED_IMAGE, Can::COLOR_ATTACHMENT),
            (vk::Format::R8G8_USCALED, Can::VERTEX_BUFFER, !Can::empty()),
            (vk::Format::R64_SFLOAT, Can::empty(), !Can::empty()),
        ] {
            assert_eq!(features(gpu, format) & (has | lacks), has, "{format:?}");
        }
    }
}

// One format for each size of texel and way of reading it: the rest differ only in a table.
#[test]
fn what_is_drawn_or_stored_in_a_format_equals_what_is_cleared() {
    unsafe {
        let gpu = &Gpu::new();
        let mut formats: Vec<Format> =
            Format::all().filter(|format| !format.has_depth() && !format.has_stencil()).collect();
        formats.retain(|format| !format.numeric().is_integer());
        formats.retain(|format| {
            features(gpu, vk::Format::from_raw(format.to_vk() as i32)).contains(Can::COLOR_ATTACHMENT)
        });
        formats.sort_by_key(|format| (format.size(), format.numeric() == Numeric::Srgb, !format.to_vk()));
        formats.dedup_by_key(|format| (format.size(), format.numeric() == Numeric::Srgb));
        let store = gpu.stage(
            "layout(binding = 0) writeonly uniform image2D image;
            void main() { for (int x = 0; x < 4; x++) imageStore(image, ivec2(x, 0), vec4(1, 0, 1, 1)); }",
        );
        let mut stages = None;
        for format in formats {
            let images = [(); 3].map(|()| gpu.image(vk::Format::from_raw(format.to_vk() as i32), [4, 1, 1]));
            let [cleared, drawn, stored] = images;
            let read = |image| gpu.read(image, cleared.level(0), format.size());
            let color = vk::ClearColorValue { float32: [1.0, 0.0, 1.0, 1.0] };
            gpu.run(|c| gpu.cmd_clear_color_image(c, cleared.handle, GENERAL, &color, &[cleared.range()]));
            assert!(read(cleared).iter().any(|&word| word != 0), "{format}");

            let scene = Scene::new(gpu, &[drawn]);
            let stages = stages.get_or_insert_with(|| scene.stages(COVER, &output("vec4", "", "1, 0, 1, 1")));
            scene.render(scene.pipeline(stages, State::default()), |c| gpu.cmd_draw(c, 3, 1, 0, 0));
            assert_eq!(read(drawn), read(cleared), "drawing to {format}");
            if features(gpu, stored.format).contains(Can::STORAGE_IMAGE) {
                gpu.dispatch(
                    gpu.bind(&[Resource::Image(Kind::STORAGE_IMAGE, gpu.view(stored), vk::Sampler::null())]),
                    store,
                );
                assert_eq!(read(stored), read(cleared), "storing to {format}");
            }
        }
    }
}

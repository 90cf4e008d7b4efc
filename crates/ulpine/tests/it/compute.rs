//! Invocation ids, workgroup memory, barriers, and the ways to share out a dispatch.

use std::thread;

use ulpine::{Bindings, ComputeRoutine, Dispatch, Module, Options, Specialization, Threads};
use ulpine_source::{Language, Source};

use crate::support::{backends, module, routines, run, shader, with_data};

/// Each invocation adds its ids to its own two words, so one that runs twice shows too.
const IDS: &str = "
    layout(local_size_x_id = 0, local_size_y_id = 1, local_size_z_id = 2) in;
    uint pack(uvec3 id) { return id.x | id.y << 12 | id.z << 22; }
    void main() {
        uvec3 group = gl_WorkGroupID - uvec3(3, 2, 1), size = gl_WorkGroupSize;
        uint number = group.x + gl_NumWorkGroups.x * (group.y + gl_NumWorkGroups.y * group.z);
        uint at = 2 * (number * size.x * size.y * size.z + gl_LocalInvocationIndex);
        data[at] += pack(gl_LocalInvocationID) + 1;
        data[at + 1] += pack(gl_GlobalInvocationID);
    }";

fn grid([width, height, depth]: [u32; 3]) -> impl Iterator<Item = [u32; 3]> + Clone {
    (0..width * height * depth).map(move |i| [i % width, i / width % height, i / width / height])
}

#[test]
fn every_invocation_runs_once_with_its_own_ids() {
    let (module, groups, base) = (module(IDS), [7, 2, 2], [3, 2, 1]);
    let pack = |[x, y, z]: [u32; 3]| x | y << 12 | z << 22;
    let lines = [[1, 1, 1], [3, 1, 1], [16, 1, 1], [24, 1, 1], [100, 1, 1], [1, 1, 64]];
    let boxes = [[2, 2, 1], [3, 2, 1], [8, 8, 1], [32, 2, 2], [4, 4, 4], [2, 24, 2], [5, 7, 3]];
    for size @ [x, y, z] in lines.into_iter().chain(boxes) {
        let specialization = Specialization::new().set(0, x).set(1, y).set(2, z);
        let shader = module.shader(None, None, &specialization).unwrap();
        let ids = |group: [u32; 3], local: [u32; 3]| {
            [pack(local) + 1, pack([0, 1, 2].map(|i| (base[i] + group[i]) * size[i] + local[i]))]
        };
        let mut expected: Vec<u32> =
            grid(groups).flat_map(|group| grid(size).flat_map(move |at| ids(group, at))).collect();
        expected.extend([0; 256]);
        for options in backends() {
            let routine = ComputeRoutine::compile(&shader, &options).unwrap();
            let data = with_data(expected.len(), &Bindings::new(), |bindings| {
                let dispatch = Dispatch::new(&routine, bindings, groups).unwrap();
                dispatch.base(base).unwrap().run(&Threads::all()).unwrap();
            });
            assert!(data == expected, "{size:?} with {options:?}");
        }
    }
}

#[test]
fn a_host_may_run_ranges_on_its_own_threads() {
    let text = "layout(local_size_x = 2) in;
        void main() { data[gl_GlobalInvocationID.x + 20 * gl_GlobalInvocationID.y] += 1; }";
    for routine in routines(text) {
        let data = with_data(60, &Bindings::new(), |bindings| {
            let dispatch = &Dispatch::new(&routine, bindings, [10, 3, 1]).unwrap();
            thread::scope(|scope| {
                for range in [1..4, 4..4, 4..23] {
                    scope.spawn(move || dispatch.run_range(range).unwrap());
                }
            });
            assert!(dispatch.run_range(29..31).is_err());
        });
        assert_eq!(data, (0..60).map(|i| (2..46).contains(&i).into()).collect::<Vec<u32>>());
    }
}

#[test]
fn an_empty_dispatch_runs_nothing() {
    for routine in routines("void main() { data[0] = 1; }") {
        assert_eq!(run(&routine, &Bindings::new(), [4, 0, 1], 1), [0]);
    }
}

#[test]
fn barriers_in_a_loop_order_the_whole_workgroup() {
    for size in [8, 100, 256] {
        let text = format!(
            "layout(local_size_x = {size}) in;
            shared uint sums[{size}];
            void main() {{
                uint i = gl_LocalInvocationIndex;
                uint kept[2] = uint[](i, i);
                sums[i] = gl_GlobalInvocationID.x;
                for (uint step = 1; step < {size}; step *= 2) {{
                    barrier();
                    kept[i & 1] = i >= step ? sums[i - step] : 0;
                    barrier();
                    sums[i] += kept[i & 1];
                }}
                data[gl_GlobalInvocationID.x] = sums[i];
            }}"
        );
        let expected: Vec<u32> = (0..5 * size).map(|i| (i - i % size..=i).sum()).collect();
        for routine in routines(&text) {
            assert_eq!(run(&routine, &Bindings::new(), [5, 1, 1], expected.len()), expected);
        }
    }
}

#[test]
fn invocations_that_return_early_do_not_hold_up_a_barrier() {
    let text = "layout(local_size_x = 128) in;
        shared uint ids[128];
        void main() {
            uint i = gl_LocalInvocationIndex;
            if (i >= 40) return;
            ids[i] = gl_GlobalInvocationID.x;
            barrier();
            data[40 * gl_WorkGroupID.x + i] = ids[39 - i];
        }";
    let expected: Vec<u32> = (0..120).map(|i| i / 40 * 128 + 39 - i % 40).collect();
    for routine in routines(text) {
        assert_eq!(run(&routine, &Bindings::new(), [3, 1, 1], 120), expected);
    }
}

#[test]
fn initialised_workgroup_memory_is_zero_in_every_workgroup() {
    for size in [4, 96] {
        let text = format!(
            "layout(local_size_x = {size}) in;
            shared uint count = {{}};
            void main() {{ atomicAdd(count, 1); barrier(); data[gl_WorkGroupID.x] = count; }}"
        );
        for routine in routines(&text) {
            assert_eq!(run(&routine, &Bindings::new(), [9, 1, 1], 9), [size; 9]);
        }
    }
}

#[test]
fn a_subgroup_has_the_chosen_size_on_every_back_end() {
    let shader = shader(
        "layout(local_size_x = 10, local_size_y = 5) in;
        void main() {
            uint i = gl_LocalInvocationID.x + 10 * gl_LocalInvocationID.y;
            data[i] += subgroupAdd(1) + 100 * gl_SubgroupID;
        }",
    );
    for size in [4, 8, 16, 32] {
        let expected: Vec<u32> = (0..50).map(|i| size.min(50 - i / size * size) + 100 * (i / size)).collect();
        for options in backends() {
            let routine = ComputeRoutine::compile(&shader, &options.subgroup_size(size)).unwrap();
            assert_eq!(run(&routine, &Bindings::new(), [1; 3], 50), expected);
        }
    }
}

#[test]
fn runs_may_share_a_pool_and_a_buffer() {
    let threads = Threads::new(3).unwrap();
    for routine in routines("layout(local_size_x = 8) in; void main() { atomicAdd(data[0], 1); }") {
        let data = with_data(1, &Bindings::new(), |bindings| {
            let dispatch = Dispatch::new(&routine, bindings, [50, 10, 1]).unwrap();
            thread::scope(|scope| {
                for _ in 0..4 {
                    scope.spawn(|| dispatch.run(&threads).unwrap());
                }
            });
        });
        assert_eq!(data, [4 * 500 * 8]);
    }
}

#[test]
fn an_unused_block_with_an_initialiser_zeroes_those_that_alias_it() {
    let text = "OpCapability Shader
        OpCapability WorkgroupMemoryExplicitLayoutKHR
        OpExtension \"SPV_KHR_workgroup_memory_explicit_layout\"
        OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main \"main\" %data %unused %counter
        OpExecutionMode %main LocalSize 1 1 1
        OpDecorate %block Block
        OpMemberDecorate %block 0 Offset 0
        OpDecorate %data DescriptorSet 0
        OpDecorate %data Binding 0
        OpDecorate %unused Aliased
        OpDecorate %counter Aliased
        %void = OpTypeVoid
        %function = OpTypeFunction %void
        %uint = OpTypeInt 32 0
        %block = OpTypeStruct %uint
        %in_buffer = OpTypePointer StorageBuffer %block
        %in_workgroup = OpTypePointer Workgroup %block
        %zero = OpConstantNull %block
        %one = OpConstant %uint 1
        %data = OpVariable %in_buffer StorageBuffer
        %unused = OpVariable %in_workgroup Workgroup %zero
        %counter = OpVariable %in_workgroup Workgroup
        %main = OpFunction %void None %function
        %start = OpLabel
        %loaded = OpLoad %block %counter
        %before = OpCompositeExtract %uint %loaded 0
        %after = OpIAdd %uint %before %one
        %stored = OpCompositeConstruct %block %after
        OpStore %counter %stored
        OpStore %data %stored
        OpReturn
        OpFunctionEnd";
    let module = Module::from_bytes(&Source::new(Language::Assembly, text).compile().unwrap()).unwrap();
    let shader = module.shader(None, None, &Specialization::new()).unwrap();
    let routine = ComputeRoutine::compile(&shader, &Options::new()).unwrap();
    assert_eq!(run(&routine, &Bindings::new(), [100, 1, 1], 1), [1]);
}

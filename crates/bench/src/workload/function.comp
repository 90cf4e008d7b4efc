#version 450
// Calls one function many times per invocation, so that loads and stores hardly count, and once
// more on a probe, whose result shows its accuracy. The benchmark defines the names in capitals.

layout(local_size_x = 64) in;

layout(set = 0, binding = 0) readonly buffer Inputs { float starts[COUNT], probes[COUNT], seconds[COUNT]; };
layout(set = 0, binding = 1) writeonly buffer Outputs { float sums[COUNT], results[COUNT]; };

void main() {
    uint i = gl_GlobalInvocationID.x;
    vec4 xs = starts[i] + STEP * vec4(0.0, 1.0, 2.0, 3.0);
    vec4 ys = seconds[i] + STEP * vec4(0.0, 1.0, 2.0, 3.0);
    vec4 sum = vec4(0.0);
    for (int turn = 0; turn < TURNS; turn++) {
        TIER vec4 x = xs, y = ys;
        TIER vec4 value = CALL;
        sum += value;
        xs += 4.0 * STEP;
        ys += 4.0 * STEP;
    }
    sums[i] = (sum.x + sum.y) + (sum.z + sum.w);

    TIER float x = probes[i], y = seconds[i];
    TIER float value = CALL;
    results[i] = value;
}

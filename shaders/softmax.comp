#version 450
#extension GL_KHR_shader_subgroup_arithmetic : require
// The softmax of each row of a matrix. A workgroup takes a row; its maximum and its sum are reduced
// within subgroups first, then across them. Any subgroup size from 4 up will do.
//
// Dispatch one workgroup per row of COLUMNS floats.

const uint THREADS = 64;
layout(local_size_x = THREADS) in;

layout(constant_id = 0) const uint COLUMNS = 1024;

layout(set = 0, binding = 0) readonly buffer Logits { float logits[]; };
layout(set = 0, binding = 1) writeonly buffer Probabilities { float probabilities[]; };

shared float peaks[THREADS / 4];
shared float sums[THREADS / 4];

void main() {
    uint row = gl_WorkGroupID.x * COLUMNS;

    float peak = -3.4e38;
    for (uint i = gl_LocalInvocationID.x; i < COLUMNS; i += THREADS) {
        peak = max(peak, logits[row + i]);
    }
    peak = subgroupMax(peak);
    if (subgroupElect()) {
        peaks[gl_SubgroupID] = peak;
    }
    barrier();
    for (uint s = 0; s < gl_NumSubgroups; s++) {
        peak = max(peak, peaks[s]);
    }

    float sum = 0.0;
    for (uint i = gl_LocalInvocationID.x; i < COLUMNS; i += THREADS) {
        sum += exp(logits[row + i] - peak);
    }
    sum = subgroupAdd(sum);
    if (subgroupElect()) {
        sums[gl_SubgroupID] = sum;
    }
    barrier();
    float total = 0.0;
    for (uint s = 0; s < gl_NumSubgroups; s++) {
        total += sums[s];
    }

    for (uint i = gl_LocalInvocationID.x; i < COLUMNS; i += THREADS) {
        probabilities[row + i] = exp(logits[row + i] - peak) / total;
    }
}

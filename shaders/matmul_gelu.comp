#version 450
// A dense layer of a neural network: result = GELU(a * b + bias), with row-major matrices that pass
// through workgroup memory a tile at a time.
//
// Dispatch N / 16, M / 16 workgroups. a is M x K, b is K x N, bias has N floats.

const uint TILE = 16;
layout(local_size_x = TILE, local_size_y = TILE) in;

layout(constant_id = 0) const uint M = 256;
layout(constant_id = 1) const uint N = 256;
layout(constant_id = 2) const uint K = 256;

layout(set = 0, binding = 0) readonly buffer A { float a[]; };
layout(set = 0, binding = 1) readonly buffer B { float b[]; };
layout(set = 0, binding = 2) readonly buffer Bias { float bias[]; };
layout(set = 0, binding = 3) writeonly buffer Result { float result[]; };

shared float tileA[TILE][TILE];
shared float tileB[TILE][TILE];

float gelu(float x) {
    return 0.5 * x * (1.0 + tanh(0.7978845608 * (x + 0.044715 * x * x * x)));
}

void main() {
    uvec2 local = gl_LocalInvocationID.xy;
    uint column = gl_GlobalInvocationID.x;
    uint row = gl_GlobalInvocationID.y;

    float sum = 0.0;
    for (uint start = 0; start < K; start += TILE) {
        tileA[local.y][local.x] = row < M && start + local.x < K ? a[row * K + start + local.x] : 0.0;
        tileB[local.y][local.x] = column < N && start + local.y < K ? b[(start + local.y) * N + column] : 0.0;
        barrier();
        for (uint k = 0; k < TILE; k++) {
            sum += tileA[local.y][k] * tileB[k][local.x];
        }
        barrier();
    }

    if (row < M && column < N) {
        result[row * N + column] = gelu(sum + bias[column]);
    }
}

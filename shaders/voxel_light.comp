#version 450
// One step of light spreading through a cube of voxels. A voxel is a byte, 16 log2(luminance), so
// dimming is a subtraction and adding two lights is max(a, b) + table[|a - b|]: no floats, no
// branches. An invocation updates the four voxels of one word.
//
// Dispatch SIZE / 64, SIZE / 4, SIZE workgroups; each buffer holds SIZE^3 bytes.

layout(local_size_x = 16, local_size_y = 4) in;

layout(constant_id = 0) const int SIZE = 128;

layout(set = 0, binding = 0) readonly buffer Light { uint light[]; };
layout(set = 0, binding = 1) readonly buffer Absorption { uint absorption[]; };
layout(set = 0, binding = 2) writeonly buffer Spread { uint spread[]; };

// 16 log2(1 + 2^(-d / 16)), for differences d in steps of four.
const int LOG_ADD[24] = int[](15, 13, 12, 10, 9, 8, 7, 6, 5, 4, 4, 3, 3, 2, 2, 2, 1, 1, 1, 1, 1, 1, 0, 0);
// 16 log2(6): dividing by six neighbours.
const int SIXTH = 41;

int logAdd(int a, int b) {
    return max(a, b) + LOG_ADD[min(abs(a - b) >> 2, LOG_ADD.length() - 1)];
}

// Beyond its faces, the cube repeats its outermost words.
int wordIndex(ivec3 p) {
    p = clamp(p, ivec3(0), ivec3(SIZE / 4, SIZE, SIZE) - 1);
    return (p.z * SIZE + p.y) * (SIZE / 4) + p.x;
}

int voxel(uint word, int i) {
    return int(bitfieldExtract(word, 8 * i, 8));
}

void main() {
    ivec3 p = ivec3(gl_GlobalInvocationID);
    uint here = light[wordIndex(p)];
    uint west = here << 8 | light[wordIndex(p - ivec3(1, 0, 0))] >> 24;
    uint east = here >> 8 | light[wordIndex(p + ivec3(1, 0, 0))] << 24;
    uint south = light[wordIndex(p - ivec3(0, 1, 0))];
    uint north = light[wordIndex(p + ivec3(0, 1, 0))];
    uint below = light[wordIndex(p - ivec3(0, 0, 1))];
    uint above = light[wordIndex(p + ivec3(0, 0, 1))];
    uint absorbed = absorption[wordIndex(p)];

    uint result = 0u;
    for (int i = 0; i < 4; i++) {
        int sum = logAdd(voxel(west, i), voxel(east, i));
        sum = logAdd(sum, logAdd(voxel(south, i), voxel(north, i)));
        sum = logAdd(sum, logAdd(voxel(below, i), voxel(above, i)));
        int arriving = sum - SIXTH - voxel(absorbed, i);
        result |= uint(clamp(arriving, voxel(here, i), 255)) << (8 * i);
    }
    spread[wordIndex(p)] = result;
}

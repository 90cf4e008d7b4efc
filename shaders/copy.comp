#version 450
// Copies a buffer, a word per invocation: all that it measures is a driver's overhead.

layout(local_size_x = 256) in;

layout(set = 0, binding = 0) readonly buffer Source { uint source[]; };
layout(set = 0, binding = 1) writeonly buffer Destination { uint destination[]; };

void main() {
    uint i = gl_GlobalInvocationID.x;
    if (i < destination.length()) {
        destination[i] = source[i];
    }
}

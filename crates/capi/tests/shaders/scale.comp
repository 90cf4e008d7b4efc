#version 450
layout(local_size_x = 4) in;
layout(constant_id = 7) const uint factor = 1;
layout(push_constant) uniform Push { uint added; };
layout(set = 1, binding = 2) buffer Numbers { uint at[]; } numbers;

void main() {
    uint i = gl_GlobalInvocationID.x;
    numbers.at[i] = numbers.at[i] * factor + added;
}

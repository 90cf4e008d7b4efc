#version 450
// Bakes the two tiling textures of material.frag:
//
//   ulpine render bricks.frag.spv --size 512x512 -o bricks_color.png
//   ulpine render bricks.frag.spv --size 512x512 -o bricks_normal.png --spec 0=1

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

layout(constant_id = 0) const int NORMAL_MAP = 0;

const vec2 BRICKS = vec2(4.0, 10.0);

float random(vec2 cell, vec2 period) {
    uvec2 wrapped = uvec2(mod(cell + 0.5, period));
    uint h = (wrapped.x * 1973u + wrapped.y * 9277u + 26699u) * 0x27d4eb2du;
    h = (h ^ (h >> 15)) * 0x165667b1u;
    return float(h >> 8) / 16777216.0;
}

// Value noise that repeats with the texture, from -0.5 to 0.5.
float grain(vec2 p, float period) {
    vec2 cell = floor(p * period);
    vec2 f = smoothstep(0.0, 1.0, fract(p * period));
    vec2 wrap = vec2(period);
    float top = mix(random(cell, wrap), random(cell + vec2(1, 0), wrap), f.x);
    float bottom = mix(random(cell + vec2(0, 1), wrap), random(cell + 1.0, wrap), f.x);
    return mix(top, bottom, f.y) - 0.5;
}

// Position in units of bricks, with every other course shifted by half a brick.
vec2 bond(vec2 p) {
    p *= BRICKS;
    return vec2(p.x + 0.5 * floor(p.y), p.y);
}

// 1 on the face of a brick, 0 in the mortar.
float face(vec2 p) {
    vec2 toEdge = (0.5 - abs(fract(bond(p)) - 0.5)) / BRICKS;
    return smoothstep(0.004, 0.013, min(toEdge.x, toEdge.y) + 0.005 * grain(p, 40.0));
}

float height(vec2 p) {
    return 0.006 * face(p) + 0.004 * grain(p, 24.0) + 0.0014 * grain(p, 96.0);
}

void main() {
    if (NORMAL_MAP != 0) {
        const vec2 e = vec2(1.0 / 512.0, 0.0);
        vec2 slope = vec2(height(uv + e.xy) - height(uv - e.xy), height(uv + e.yx) - height(uv - e.yx));
        color = vec4(0.5 + 0.5 * normalize(vec3(-slope, 2.0 * e.x)), 1.0);
        return;
    }
    vec3 clay = mix(vec3(0.45, 0.21, 0.16), vec3(0.76, 0.44, 0.29), random(floor(bond(uv)), BRICKS));
    vec3 surface = mix(vec3(0.5, 0.48, 0.44), clay, smoothstep(0.0, 0.4, face(uv)));
    color = vec4(surface * (1.0 + 0.25 * grain(uv, 16.0) + 0.16 * grain(uv, 128.0)), 1.0);
}

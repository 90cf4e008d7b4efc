#version 450
// Polished agate: fractal gradient noise, warped by itself. The hash is integer arithmetic, so
// every driver draws the same stone.

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

const int OCTAVES = 5;

uint hash(ivec2 cell) {
    uint h = uint(cell.x) * 0x9e3779b1u + uint(cell.y) * 0x85ebca77u;
    h = (h ^ (h >> 15)) * 0x2c1b3c6du;
    return h ^ (h >> 13);
}

float corner(ivec2 cell, vec2 within, ivec2 offset) {
    uint h = hash(cell + offset);
    vec2 gradient = vec2(h & 0xffffu, h >> 16) / 32767.5 - 1.0;
    return dot(gradient, within - vec2(offset));
}

float gradientNoise(vec2 p) {
    ivec2 cell = ivec2(floor(p));
    vec2 f = fract(p);
    vec2 fade = f * f * f * (f * (f * 6.0 - 15.0) + 10.0);
    return mix(mix(corner(cell, f, ivec2(0, 0)), corner(cell, f, ivec2(1, 0)), fade.x),
               mix(corner(cell, f, ivec2(0, 1)), corner(cell, f, ivec2(1, 1)), fade.x), fade.y);
}

float fractal(vec2 p) {
    float sum = 0.0;
    float amplitude = 1.0;
    for (int i = 0; i < OCTAVES; i++) {
        sum += amplitude * gradientNoise(p);
        p = mat2(1.6, 1.2, -1.2, 1.6) * p + 3.7;
        amplitude *= 0.45;
    }
    return sum;
}

void main() {
    vec2 resolution = gl_FragCoord.xy / uv;
    vec2 p = 1.7 * gl_FragCoord.xy / resolution.y + vec2(4.3, 1.9);

    vec2 warp = vec2(fractal(p), fractal(p + vec2(7.1, -2.6)));
    float depth = fractal(0.7 * p + 0.9 * warp);

    vec3 stone = mix(vec3(0.004, 0.015, 0.06), vec3(0.01, 0.25, 0.33), smoothstep(-0.45, 0.1, depth));
    stone = mix(stone, vec3(0.8, 0.84, 0.78), smoothstep(0.05, 0.5, depth));
    stone = mix(stone, vec3(0.3, 0.06, 0.2), 0.6 * smoothstep(0.1, 0.6, warp.x));
    stone *= 0.75 + 0.25 * sin(55.0 * depth + 5.0 * warp.y);

    float vein = exp(-70.0 * abs(depth + 0.08));
    stone = mix(stone, vec3(1.0, 0.62, 0.16), vein);

    vec2 rim = uv * (1.0 - uv);
    color = vec4(sqrt(stone) * pow(16.0 * rim.x * rim.y, 0.12), 1.0);
}

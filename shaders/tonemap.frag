#version 450
// The last pass of a mobile renderer, all in mediump: exposure, vignette, contrast in stops,
// saturation, a filmic shoulder and the sRGB curve. The picture that it grades is made in place:
// a dawn over mountain ridges, twelve stops from shadow to sun.

precision mediump float;
precision mediump int;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

const float EXPOSURE_STOPS = -0.2;
const float CONTRAST = 1.2;
const float SATURATION = 1.15;
const float MIDDLE_GREY = 0.18;
const vec3 WHITE_BALANCE = vec3(1.04, 1.0, 0.95);

vec3 dawn(vec2 p) {
    float fromSun = distance(p, vec2(0.45, 0.2));
    vec3 glow = vec3(2.4, 1.0, 0.3) * exp2(-4.5 * fromSun);
    vec3 haze = vec3(0.5, 0.27, 0.24) + 0.5 * glow;
    vec3 light = mix(vec3(0.05, 0.12, 0.3), haze, exp2(-3.2 * max(p.y, 0.0)));
    light += 0.6 * glow + vec3(40.0, 26.0, 12.0) * exp2(-700.0 * fromSun * fromSun);

    for (int i = 0; i < 4; i++) {
        float layer = float(i);
        float x = p.x * (2.2 - 0.35 * layer) + 2.4 * layer;
        float crest = 0.12 - 0.24 * layer - 0.16 * abs(sin(x)) + 0.04 * sin(3.7 * x + 1.0) + 0.011 * sin(13.0 * x);
        float below = crest - p.y;
        float mist = exp2(-1.0 - 1.15 * layer) * (1.0 + 2.5 * clamp(below, 0.0, 0.4));
        light = mix(light, mix(vec3(0.008, 0.016, 0.04), haze, mist), smoothstep(0.0, 0.006, below));
    }
    return light;
}

vec3 grade(vec3 light) {
    vec3 stops = log2(max(light * WHITE_BALANCE, 1e-4) / MIDDLE_GREY);
    light = MIDDLE_GREY * exp2(CONTRAST * (stops + EXPOSURE_STOPS));
    float luminance = dot(light, vec3(0.2126, 0.7152, 0.0722));
    return max(mix(vec3(luminance), light, SATURATION), 0.0);
}

vec3 encodeSrgb(vec3 linear) {
    vec3 curve = 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055;
    return mix(curve, 12.92 * linear, lessThan(linear, vec3(0.0031308)));
}

void main() {
    highp vec2 resolution = gl_FragCoord.xy / uv;
    vec2 p = (2.0 * gl_FragCoord.xy - resolution) / resolution.y;

    // A lens darkens with the fourth power of the cosine off its axis.
    float vignette = pow(inversesqrt(1.0 + 0.6 * dot(uv - 0.5, uv - 0.5)), 4.0);
    vec3 light = grade(vignette * dawn(vec2(p.x, -p.y)));
    color = vec4(encodeSrgb(tanh(light)), 1.0);
}

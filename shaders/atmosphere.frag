#version 450
// A sunset over the sea, by single scattering: each sample along the view ray marches a second ray
// towards the sun, through Rayleigh, Mie and ozone layers. Lengths are in kilometres.

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

const float PI = 3.14159265;
const int VIEW_STEPS = 16;
const int SUN_STEPS = 8;

const float PLANET = 6360.0;
const float TOP = 6440.0;
const vec3 RAYLEIGH = vec3(5.8e-3, 13.5e-3, 33.1e-3);
const float MIE = 3e-3;
const vec3 OZONE = vec3(1.3e-3, 3.76e-3, 0.17e-3);
const float ANISOTROPY = 0.8;
const vec3 SUN = normalize(vec3(0.22, 0.022, 1.0));

// How far a ray from inside travels before it leaves the atmosphere.
float distanceToSpace(vec3 origin, vec3 direction) {
    float b = dot(origin, direction);
    return sqrt(max(b * b - dot(origin, origin) + TOP * TOP, 0.0)) - b;
}

// Air, aerosols and ozone, each relative to where it is densest.
vec3 density(vec3 p) {
    float height = max(length(p) - PLANET, 0.0);
    return vec3(exp(-height / 8.0), exp(-height / 1.2), max(1.0 - abs(height - 25.0) / 15.0, 0.0));
}

vec3 transmittance(vec3 depth) {
    return exp(-(RAYLEIGH * depth.x + 1.1 * MIE * depth.y + OZONE * depth.z));
}

vec3 depthTowardsSun(vec3 p) {
    float stride = distanceToSpace(p, SUN) / float(SUN_STEPS);
    vec3 depth = vec3(0.0);
    for (int j = 0; j < SUN_STEPS; j++) {
        depth += density(p + SUN * (float(j) + 0.5) * stride) * stride;
    }
    return depth;
}

vec3 scatter(vec3 origin, vec3 direction) {
    float span = distanceToSpace(origin, direction);
    vec3 depth = vec3(0.0);
    vec3 rayleigh = vec3(0.0);
    vec3 mie = vec3(0.0);
    for (int i = 0; i < VIEW_STEPS; i++) {
        // Samples crowd near the eye, where the air is thick.
        float s = (float(i) + 0.5) / float(VIEW_STEPS);
        vec3 p = origin + direction * span * s * s;
        vec3 mass = density(p) * span * 2.0 * s / float(VIEW_STEPS);
        vec3 light = transmittance(depth + 0.5 * mass + depthTowardsSun(p));
        depth += mass;
        rayleigh += light * mass.x;
        mie += light * mass.y;
    }

    float mu = dot(direction, SUN);
    float g2 = ANISOTROPY * ANISOTROPY;
    float rayleighPhase = 3.0 / (16.0 * PI) * (1.0 + mu * mu);
    float miePhase = 2.0 * rayleighPhase * (1.0 - g2) / ((2.0 + g2) * pow(1.0 + g2 - 2.0 * ANISOTROPY * mu, 1.5));
    float disc = 12.0 * (1.0 - smoothstep(0.011, 0.014, distance(direction, SUN)));
    return 22.0 * (rayleigh * RAYLEIGH * rayleighPhase + mie * MIE * miePhase + disc * transmittance(depth));
}

// The normal of a few crossing swells, which flatten with distance instead of aliasing.
vec3 waves(vec2 p) {
    vec2 slope = vec2(0.0);
    vec2 heading = vec2(0.3, 0.95);
    float frequency = 1.0;
    for (int i = 0; i < 6; i++) {
        float swell = cos(frequency * dot(heading, p) + 40.0 * slope.x);
        slope += heading * swell * 0.022 / (1.0 + 0.0002 * frequency * dot(p, p));
        heading = mat2(-0.737, 0.676, -0.676, -0.737) * heading;
        frequency *= 1.45;
    }
    return normalize(vec3(slope.x, 1.0, slope.y));
}

void main() {
    vec2 resolution = gl_FragCoord.xy / uv;
    vec2 p = (2.0 * gl_FragCoord.xy - resolution) / resolution.y;
    vec3 direction = normalize(vec3(p.x, 0.35 - p.y, 1.9));

    float reflectance = 1.0;
    if (direction.y < 0.0) {
        vec3 normal = waves(direction.xz * 4.0 / max(-direction.y, 0.004));
        reflectance = 0.04 + 0.8 * pow(1.0 - abs(dot(normal, direction)), 5.0);
        direction = reflect(direction, normal);
        direction.y = abs(direction.y);
    }

    vec3 light = reflectance * scatter(vec3(0.0, PLANET + 0.2, 0.0), direction);
    light += (1.0 - reflectance) * vec3(0.002, 0.007, 0.014);
    color = vec4(pow(1.0 - exp(-2.2 * light), vec3(1.0 / 2.2)), 1.0);
}

#version 450
// A ray marcher over a signed distance field, with soft shadows, ambient occlusion and haze.
// Neighbouring pixels leave its loops after very different numbers of steps.

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

const float FAR = 30.0;
const vec3 SUN = normalize(vec3(-0.6, 0.55, 0.45));

const float FLOOR = 0.0;
const float GLAZE = 1.0;
const float BRASS = 2.0;
const float STONE = 3.0;

float torus(vec3 p, float major, float minor) {
    return length(vec2(length(p.xy) - major, p.z)) - minor;
}

float roundedBox(vec3 p, vec3 size, float radius) {
    vec3 q = abs(p) - size + radius;
    return length(max(q, 0.0)) + min(max(q.x, max(q.y, q.z)), 0.0) - radius;
}

float smoothUnion(float a, float b, float k) {
    float h = clamp(0.5 + 0.5 * (b - a) / k, 0.0, 1.0);
    return mix(b, a, h) - k * h * (1.0 - h);
}

vec2 nearer(vec2 a, vec2 b) {
    return a.x < b.x ? a : b;
}

// The distance to the nearest surface, and its material.
vec2 scene(vec3 p) {
    float drops = smoothUnion(length(p - vec3(0.0, 0.72, 0.0)) - 0.5, length(p - vec3(0.3, 1.38, 0.1)) - 0.24, 0.3);
    float ring = torus(p - vec3(0.0, 1.2, -0.1), 0.92, 0.07);
    float plinth = roundedBox(p - vec3(0.0, 0.1, 0.0), vec3(1.0, 0.12, 0.7), 0.04);

    // A colonnade: one bay, repeated along x.
    vec3 bay = vec3(mod(p.x, 2.0) - 1.0, p.y, p.z + 3.2);
    float wall = roundedBox(vec3(0.0, bay.y - 1.2, bay.z), vec3(1.0, 1.3, 0.22), 0.03);
    float arch = length(vec2(bay.x, max(bay.y - 1.4, 0.0))) - 0.72;

    vec2 hit = nearer(vec2(p.y, FLOOR), vec2(drops, GLAZE));
    hit = nearer(hit, vec2(ring, BRASS));
    return nearer(hit, vec2(min(plinth, max(wall, -arch)), STONE));
}

vec2 march(vec3 origin, vec3 direction) {
    float t = 0.5;
    for (int i = 0; i < 96 && t < FAR; i++) {
        vec2 hit = scene(origin + t * direction);
        if (hit.x < 0.0005 * t) {
            return vec2(t, hit.y);
        }
        t += hit.x;
    }
    return vec2(t, FLOOR);
}

// The gradient, from the corners of a tetrahedron.
vec3 normalAt(vec3 p) {
    const vec2 e = vec2(0.002, -0.002);
    return normalize(e.xyy * scene(p + e.xyy).x + e.yyx * scene(p + e.yyx).x
        + e.yxy * scene(p + e.yxy).x + e.xxx * scene(p + e.xxx).x);
}

float softShadow(vec3 p, vec3 direction) {
    float light = 1.0;
    float t = 0.03;
    for (int i = 0; i < 32; i++) {
        float d = scene(p + t * direction).x;
        light = min(light, 12.0 * d / t);
        t += clamp(d, 0.03, 0.4);
        if (light < 0.005 || t > 6.0) {
            break;
        }
    }
    return smoothstep(0.0, 1.0, light);
}

float occlusion(vec3 p, vec3 normal) {
    float blocked = 0.0;
    float weight = 1.0;
    for (int i = 0; i < 5; i++) {
        float reach = 0.02 + 0.08 * float(i);
        blocked += weight * (reach - scene(p + reach * normal).x);
        weight *= 0.75;
    }
    return clamp(1.0 - 2.0 * blocked, 0.0, 1.0);
}

vec3 sky(vec3 direction) {
    return mix(vec3(0.85, 0.72, 0.6), vec3(0.13, 0.3, 0.72), 1.0 - exp(-5.0 * max(direction.y, 0.0)));
}

vec3 shade(vec3 p, vec3 direction, float material, float depth) {
    vec3 albedo = vec3(0.5, 0.38, 0.27);
    vec3 f0 = vec3(0.01);
    if (material == FLOOR) {
        vec2 wave = sin(3.14159265 * p.xz);
        float edge = 0.004 * depth * depth;
        albedo = mix(vec3(0.1, 0.11, 0.13), vec3(0.36, 0.34, 0.31), smoothstep(-edge, edge, wave.x * wave.y));
    } else if (material == GLAZE) {
        albedo = vec3(0.0, 0.17, 0.22);
        f0 = vec3(0.06);
    } else if (material == BRASS) {
        albedo = vec3(0.2, 0.1, 0.02);
        f0 = vec3(0.8, 0.5, 0.16);
    }

    vec3 n = normalAt(p);
    vec3 mirrored = reflect(direction, n);
    float ambient = occlusion(p, n);
    float sun = max(dot(n, SUN), 0.0);
    if (sun > 0.0) {
        sun *= softShadow(p + 0.005 * n, SUN);
    }
    float glint = 24.0 * pow(max(dot(n, normalize(SUN - direction)), 0.0), 90.0);
    vec3 fresnel = f0 + 0.4 * pow(clamp(1.0 + dot(n, direction), 0.0, 1.0), 5.0);

    vec3 light = sun * vec3(2.6, 2.1, 1.5) * (albedo + f0 * glint);
    light += ambient * albedo * mix(vec3(0.22, 0.16, 0.11), vec3(0.25, 0.36, 0.56), 0.5 + 0.5 * n.y);
    return light + ambient * fresnel * sky(mirrored) * smoothstep(-0.3, 0.1, mirrored.y);
}

void main() {
    vec2 resolution = gl_FragCoord.xy / uv;
    vec2 p = (2.0 * gl_FragCoord.xy - resolution) / resolution.y;

    vec3 eye = vec3(2.1, 1.5, 3.7);
    vec3 forward = normalize(vec3(0.0, 1.0, 0.0) - eye);
    vec3 right = normalize(cross(forward, vec3(0.0, 1.0, 0.0)));
    vec3 direction = mat3(right, cross(right, forward), forward) * normalize(vec3(p.x, -p.y, 2.4));

    vec3 light = sky(direction);
    vec2 hit = march(eye, direction);
    if (hit.x < FAR) {
        vec3 surface = shade(eye + hit.x * direction, direction, hit.y, hit.x);
        light = mix(light, surface, exp(-0.0003 * pow(hit.x, 3.0)));
    }
    color = vec4(pow(light / (1.0 + 0.35 * light), vec3(0.4545)), 1.0);
}

#version 450
// Physically based lighting: a chart of spheres under four point lights and a studio sky, with the
// Cook-Torrance model (GGX, Smith, Schlick). Roughness grows to the right, metalness upwards.

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

const float PI = 3.14159265;
const vec2 GRID = vec2(5.0, 3.0);
const float RADIUS = 0.43;
const vec3 EYE = vec3(0.0, 0.0, 9.0);

struct Light {
    vec3 position;
    vec3 intensity;
};

const Light LIGHTS[4] = Light[](
    Light(vec3(-6.0, 6.0, 7.0), vec3(340.0, 305.0, 260.0)),
    Light(vec3(8.0, 3.0, 5.0), vec3(60.0, 80.0, 120.0)),
    Light(vec3(5.0, -7.0, 1.5), vec3(70.0, 38.0, 20.0)),
    Light(vec3(-9.0, -2.0, 1.0), vec3(16.0, 28.0, 40.0)));

struct Surface {
    vec3 position;
    vec3 normal;
    vec3 albedo;
    float roughness;
    float metalness;
};

float distribution(float nh, float alpha) {
    float a2 = alpha * alpha;
    float d = nh * nh * (a2 - 1.0) + 1.0;
    return a2 / (PI * d * d);
}

// Height-correlated Smith masking, with the 4 (n.l) (n.v) of the denominator folded in.
float visibility(float nv, float nl, float alpha) {
    float a2 = alpha * alpha;
    float masking = nl * sqrt(nv * nv * (1.0 - a2) + a2);
    float shadowing = nv * sqrt(nl * nl * (1.0 - a2) + a2);
    return 0.5 / max(masking + shadowing, 1e-5);
}

vec3 fresnel(float cosine, vec3 f0, vec3 f90) {
    return f0 + (f90 - f0) * pow(clamp(1.0 - cosine, 0.0, 1.0), 5.0);
}

// A gradient and a soft box, which blur with roughness as a prefiltered environment map would.
vec3 studio(vec3 direction, float roughness) {
    float blur = 0.04 + roughness * roughness * 1.5;
    vec3 sky = mix(vec3(0.42, 0.42, 0.46), vec3(0.16, 0.24, 0.42), clamp(direction.y, 0.0, 1.0));
    vec3 dome = mix(vec3(0.07, 0.055, 0.045), sky, smoothstep(-blur, blur, direction.y + 0.1));
    float box = exp((dot(direction, vec3(0.48, 0.8, 0.36)) - 1.0) / blur);
    return dome + vec3(0.22, 0.21, 0.2) * box / blur;
}

vec3 shade(Surface s) {
    vec3 v = normalize(EYE - s.position);
    float nv = max(dot(s.normal, v), 1e-3);
    float alpha = s.roughness * s.roughness;
    vec3 f0 = mix(vec3(0.04), s.albedo, s.metalness);
    vec3 diffuse = s.albedo * (1.0 - s.metalness);

    vec3 radiance = vec3(0.0);
    for (int i = 0; i < LIGHTS.length(); i++) {
        vec3 toLight = LIGHTS[i].position - s.position;
        vec3 l = normalize(toLight);
        vec3 h = normalize(l + v);
        float nl = max(dot(s.normal, l), 0.0);
        vec3 f = fresnel(dot(h, v), f0, vec3(1.0));
        vec3 specular = f * distribution(max(dot(s.normal, h), 0.0), alpha) * visibility(nv, nl, alpha);
        radiance += ((1.0 - f) * diffuse / PI + specular) * LIGHTS[i].intensity * nl / dot(toLight, toLight);
    }

    vec3 f = fresnel(nv, f0, max(vec3(1.0 - s.roughness), f0));
    return radiance + (1.0 - f) * diffuse * studio(s.normal, 0.8)
        + f * studio(reflect(-v, s.normal), s.roughness);
}

void main() {
    vec2 resolution = gl_FragCoord.xy / uv;
    float pixel = max((GRID.x + 0.4) / resolution.x, (GRID.y + 0.3) / resolution.y);
    vec2 p = (gl_FragCoord.xy - 0.5 * resolution) * vec2(pixel, -pixel);

    vec2 cell = clamp(floor(p + 0.5 * GRID), vec2(0.0), GRID - 1.0);
    vec2 offset = (p - (cell + 0.5 - 0.5 * GRID)) / RADIUS;
    float r = length(offset);

    float shadow = smoothstep(0.7, 1.12, length(offset - vec2(0.03, -0.04)));
    vec3 backdrop = vec3(0.022, 0.026, 0.036) * exp(-0.12 * dot(p, p)) * (0.3 + 0.7 * shadow);

    Surface s;
    s.normal = normalize(vec3(offset, sqrt(max(1.0 - r * r, 0.0))));
    s.position = vec3(p, RADIUS * s.normal.z);
    s.roughness = mix(0.14, 0.8, cell.x / (GRID.x - 1.0));
    s.metalness = cell.y / (GRID.y - 1.0);
    s.albedo = cell.y < 0.5 ? vec3(0.55, 0.03, 0.02) : cell.y < 1.5 ? vec3(0.03, 0.3, 0.45) : vec3(1.0, 0.71, 0.29);

    float coverage = clamp((1.0 - r) * RADIUS / pixel, 0.0, 1.0);
    vec3 hdr = mix(backdrop, shade(s), coverage);
    color = vec4(pow(1.0 - exp(-1.2 * hdr), vec3(1.0 / 2.2)), 1.0);
}

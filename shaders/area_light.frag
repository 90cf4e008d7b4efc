#version 450
// Three glowing spheres, sunk to different depths in a glossy floor. The diffuse term is the exact
// form factor of a sphere that the horizon cuts, which takes acos, asin and atan; an atan with a
// poor relative error draws rings here.

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

const float PI = 3.14159265;
const float WALL = -2.2;

struct Sphere {
    vec3 centre;
    float radius;
    vec3 radiance;
};

const Sphere LIGHTS[3] = Sphere[](
    Sphere(vec3(-1.9, 0.1, 0.2), 0.6, vec3(7.0, 1.7, 0.5)),
    Sphere(vec3(0.2, 0.75, -0.9), 0.5, vec3(4.5, 4.0, 3.2)),
    Sphere(vec3(1.8, 0.2, 0.7), 0.42, vec3(0.6, 3.0, 8.0)));

// The share of a surface's cosine-weighted hemisphere that the sphere fills.
float formFactor(vec3 p, vec3 normal, Sphere light) {
    vec3 toLight = light.centre - p;
    float h = max(length(toLight) / light.radius, 1.0001);
    float cosine = clamp(dot(normal, normalize(toLight)), -0.9999, 0.9999);
    if (h * cosine > 1.0) {
        return cosine / (h * h);
    }

    float tilt = acos(cosine);
    float x = sqrt(h * h - 1.0);
    float y = clamp(-x / tan(tilt), -1.0, 1.0);
    float chord = sin(tilt) * sqrt(1.0 - y * y);
    return max((cosine * acos(y) - x * chord) / (h * h) + atan(chord / x), 0.0) / PI;
}

// A blurred mirror image: how far inside the sphere's outline the reflected ray points.
float highlight(vec3 p, vec3 mirrored, Sphere light) {
    vec3 toLight = light.centre - p;
    float outline = asin(min(light.radius / length(toLight), 1.0));
    float angle = acos(clamp(dot(mirrored, normalize(toLight)), -1.0, 1.0));
    return 1.0 - smoothstep(-0.12, 0.16, angle - outline);
}

void main() {
    vec2 resolution = gl_FragCoord.xy / uv;
    vec2 screen = (2.0 * gl_FragCoord.xy - resolution) / resolution.y;
    vec3 eye = vec3(0.0, 1.9, 5.5);
    vec3 ray = normalize(vec3(screen.x, -screen.y - 0.75, -2.7));

    float toWall = (WALL - eye.z) / ray.z;
    float toFloor = eye.y / max(-ray.y, 1e-4);
    bool onFloor = toFloor < toWall;
    float depth = min(toFloor, toWall);
    vec3 p = eye + depth * ray;
    vec3 normal = onFloor ? vec3(0.0, 1.0, 0.0) : vec3(0.0, 0.0, 1.0);
    float gloss = onFloor ? 0.01 + 0.15 * pow(1.0 + dot(normal, ray), 5.0) : 0.0;

    vec3 light = vec3(0.002, 0.0025, 0.004);
    for (int i = 0; i < LIGHTS.length(); i++) {
        float diffuse = 0.45 * formFactor(p, normal, LIGHTS[i]);
        light += LIGHTS[i].radiance * (diffuse + gloss * highlight(p, reflect(ray, normal), LIGHTS[i]));
    }

    for (int i = 0; i < LIGHTS.length(); i++) {
        vec3 toCentre = LIGHTS[i].centre - eye;
        float along = dot(toCentre, ray);
        float inside = LIGHTS[i].radius * LIGHTS[i].radius - dot(toCentre, toCentre) + along * along;
        if (inside > 0.0 && along - sqrt(inside) < depth) {
            light = mix(light, LIGHTS[i].radiance, smoothstep(0.0, 0.012, inside));
        }
    }
    color = vec4(pow(light / (1.0 + light), vec3(1.0 / 2.2)), 1.0);
}

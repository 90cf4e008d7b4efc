#version 450
// A brick wall that recedes from the eye, under a lamp and the sky: a mipmapped colour texture, and
// a normal map whose tangent frame comes from screen-space derivatives.
//
//   ulpine render shaders/material.frag.spv -o out.png
//       --texture 0:0=shaders/textures/bricks_color.png --texture 0:1=shaders/textures/bricks_normal.png

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

layout(set = 0, binding = 0) uniform sampler2D colorMap;
layout(set = 0, binding = 1) uniform sampler2D normalMap;

const vec3 WALL_NORMAL = vec3(0.6, 0.0, 0.8);
const vec3 ALONG_WALL = vec3(0.8, 0.0, -0.6);
const float WALL_DISTANCE = 1.6;
const vec3 LAMP = vec3(0.35, 0.55, -1.45);
const vec3 MOON = normalize(vec3(0.75, 0.5, -0.15));

// The directions in which the texture coordinates grow, without a tangent from the mesh.
mat3 tangentFrame(vec3 normal, vec3 p, vec2 st) {
    vec3 acrossY = cross(dFdy(p), normal);
    vec3 acrossX = cross(normal, dFdx(p));
    vec3 tangent = acrossY * dFdx(st.x) + acrossX * dFdy(st.x);
    vec3 bitangent = acrossY * dFdx(st.y) + acrossX * dFdy(st.y);
    float handedness = sign(dot(dFdx(p), acrossY));
    return mat3(handedness * normalize(tangent), handedness * normalize(bitangent), normal);
}

vec3 blinnPhong(vec3 albedo, vec3 n, vec3 v, vec3 l) {
    float specular = 0.12 * pow(max(dot(n, normalize(l + v)), 0.0), 40.0);
    return (albedo + specular) * max(dot(n, l), 0.0);
}

void main() {
    vec2 resolution = gl_FragCoord.xy / uv;
    vec2 screen = (2.0 * gl_FragCoord.xy - resolution) / max(resolution.x, resolution.y);
    vec3 ray = normalize(vec3(screen.x, -screen.y, -1.3));
    vec3 p = ray * WALL_DISTANCE / -dot(ray, WALL_NORMAL);
    vec2 st = 0.7 * vec2(dot(p, ALONG_WALL), -p.y);

    vec3 albedo = pow(texture(colorMap, st).rgb, vec3(2.2));
    // A second look at the same texture, much larger, hides its repetition.
    albedo *= 0.55 + 1.3 * texture(colorMap, 0.13 * st.yx, 6.0).g;
    vec3 bump = 2.0 * texture(normalMap, st).xyz - 1.0;
    vec3 n = normalize(tangentFrame(WALL_NORMAL, p, st) * bump);

    vec3 toLamp = LAMP - p;
    vec3 light = blinnPhong(albedo, n, -ray, normalize(toLamp)) * vec3(2.6, 2.0, 1.3) / dot(toLamp, toLamp);
    light += blinnPhong(albedo, n, -ray, MOON) * vec3(0.14, 0.24, 0.45);
    light += albedo * vec3(0.03, 0.04, 0.06) * (1.0 + n.y);
    color = vec4(pow(light / (1.0 + light), vec3(1.0 / 2.2)), 1.0);
}

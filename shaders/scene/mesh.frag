#version 450
// The fragment stage of the benchmark's triangle scene: one texture and one light.

layout(location = 0) in vec3 viewPosition;
layout(location = 1) in vec3 viewNormal;
layout(location = 2) in vec2 st;

layout(location = 0) out vec4 color;

layout(set = 0, binding = 1) uniform sampler2D colorMap;

const vec3 LIGHT = normalize(vec3(-0.4, 0.7, 0.6));

void main() {
    vec3 n = normalize(viewNormal);
    vec3 halfway = normalize(LIGHT - normalize(viewPosition));
    float diffuse = 0.3 + 0.9 * max(dot(n, LIGHT), 0.0);
    float specular = 0.3 * pow(max(dot(n, halfway), 0.0), 32.0);
    color = vec4(texture(colorMap, st).rgb * diffuse + specular, 1.0);
}

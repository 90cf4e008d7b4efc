#version 450
// The vertex stage of the benchmark's triangle scene: a mesh in perspective.

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 texCoord;

layout(location = 0) out vec3 viewPosition;
layout(location = 1) out vec3 viewNormal;
layout(location = 2) out vec2 st;

layout(set = 0, binding = 0) uniform Camera {
    mat4 modelView;
    mat4 projection;
};

void main() {
    vec4 p = modelView * vec4(position, 1.0);
    viewPosition = p.xyz;
    viewNormal = mat3(modelView) * normal;
    st = texCoord;
    gl_Position = projection * p;
}

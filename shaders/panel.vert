#version 450
// egui's triangles.

layout(push_constant) uniform Screen {
    vec2 sizeInPoints;
} screen;

layout(location = 0) in vec2 inPosition;
layout(location = 1) in vec2 inUv;
layout(location = 2) in vec4 inColor;
layout(location = 0) out vec2 vUv;
layout(location = 1) out vec4 vColor;

void main() {
    gl_Position = vec4((inPosition / screen.sizeInPoints * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
    vUv = inUv;
    vColor = inColor;
}

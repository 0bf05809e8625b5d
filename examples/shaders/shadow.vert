#version 450

layout(set = 0, binding = 0) uniform Matrices {
    mat4 camera;
    mat4 textureMatrix;
    mat4 projector;
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec4 coord;
layout(location = 1) out float shade;

void main() {
    gl_Position = camera * vec4(position, 1.0);
    // NEW: the bias. Lifted a little, a surface does not shadow itself. Try it with 0.0.
    // This simplest kind also nudges the slide and the shadow; docs/shadows.md has one that does not.
    coord = textureMatrix * vec4(position + 0.015 * normal, 1.0);
    shade = 0.7 + 0.3 * normal.y + 0.15 * normal.z;
}

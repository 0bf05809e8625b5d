#version 460

layout(set = 0, binding = 0) uniform Matrices {
    mat4 camera;
    mat4 textureMatrix;
    vec4 projectorPosition;
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec4 coord;
layout(location = 1) out float shade;
layout(location = 2) out vec3 origin;

void main() {
    gl_Position = camera * vec4(position, 1.0);
    coord = textureMatrix * vec4(position, 1.0);
    // NEW: where the ray starts. It has to clear only the rounding of floats, where lesson 3 had to clear a texel.
    origin = position + 0.0001 * normal;
    shade = 0.7 + 0.3 * normal.y + 0.15 * normal.z;
}

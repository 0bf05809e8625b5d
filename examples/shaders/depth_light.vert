#version 450
// The depth pass.

layout(set = 0, binding = 0) uniform Matrices {
    mat4 camera;
    mat4 textureMatrix;
    mat4 projector;
};

layout(location = 0) in vec3 position;

void main() {
    gl_Position = projector * vec4(position, 1.0);
}

#version 450
// The depth pass draws the scene from the projector. It has no fragment shader: the depth test does all the work.

layout(set = 0, binding = 0) uniform Uniforms {
    mat4 camera;
    mat4 projector;
    mat4 textureMatrix;
    vec3 projectorPosition;
};

layout(location = 0) in vec3 position;

void main() {
    gl_Position = projector * vec4(position, 1.0);
}

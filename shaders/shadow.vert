#version 450
// The depth pass. There is no fragment shader: the depth test does all the work.

layout(location = 0) in vec3 inPosition;
layout(location = 4) in mat4 inModelToLightClip; // for each instance: projection x view x model, multiplied in f64

void main() {
    gl_Position = inModelToLightClip * vec4(inPosition, 1.0);
}

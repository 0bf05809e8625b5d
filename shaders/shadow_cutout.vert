#version 450
// The depth pass for alpha-masked materials, which need their texture coordinates.

layout(location = 0) in vec3 inPosition;
layout(location = 2) in vec4 inUvs;
layout(location = 3) in vec4 inColor;
layout(location = 4) in mat4 inModelToLightClip;

layout(location = 0) out vec4 vUvs;
layout(location = 1) out float vAlpha;

void main() {
    gl_Position = inModelToLightClip * vec4(inPosition, 1.0);
    vUvs = inUvs;
    vAlpha = inColor.a;
}

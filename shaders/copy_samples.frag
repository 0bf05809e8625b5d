#version 450
// Copies an image sample for sample. Reading gl_SampleID runs it at each.

#include "include/shared.glsl"

layout(set = PICTURE_SET, binding = 0) uniform sampler2DMS image;
layout(location = 0) in vec2 vUv;
layout(location = 0) out vec4 outColor;

void main() {
    outColor = texelFetch(image, ivec2(gl_FragCoord.xy), gl_SampleID);
}

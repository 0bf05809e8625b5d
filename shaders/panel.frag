#version 450
// egui's colours and textures are premultiplied sRGB.

#include "include/constants.glsl"
#include "include/output.glsl"

layout(set = 0, binding = 0) uniform sampler2D image;

layout(location = 0) in vec2 vUv;
layout(location = 1) in vec4 vColor;
layout(location = 0) out vec4 outColor;

void main() {
    vec4 color = vColor * texture(image, vUv);
    outColor = vec4(fromSrgb(color.rgb), color.a);
}

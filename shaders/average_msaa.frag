#version 450
// One frame of an area light, with its samples resolved. Blending mixes it into the mean.

#include "include/shared.glsl"

layout(set = PICTURE_SET, binding = 0) uniform sampler2DMS lightSum;
layout(location = 0) in vec2 vUv;
layout(location = 0) out vec4 outColor;

void main() {
    outColor = vec4(0.0);
    for (int index = 0; index < MSAA_SAMPLES; index++) {
        outColor += texelFetch(lightSum, ivec2(gl_FragCoord.xy), index) / MSAA_SAMPLES;
    }
}

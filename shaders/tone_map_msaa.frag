#version 450
// Samples are mapped first and averaged after. The other way round, one sample far brighter than
// white would turn its whole pixel white, and edges would be as jagged as with no MSAA.

#include "include/tone_map.glsl"

layout(set = PICTURE_SET, binding = 0) uniform sampler2DMS lightSum;

void main() {
    vec3 color = vec3(0.0);
    for (int index = 0; index < MSAA_SAMPLES; index++) {
        color += displayed(texelFetch(lightSum, ivec2(gl_FragCoord.xy), index)) / MSAA_SAMPLES;
    }
    outColor = vec4(fromLinear(dithered(color)), 1.0);
}

#version 450
// In place of the tone map: one of the sums of coverage.frag, as a number or in false colour.

#include "study/coverage_sums.glsl"
#include "study/shared.glsl"
#include "include/output.glsl"
#include "study/false_color.glsl"

layout(constant_id = 53) const uint SHOWS = SHOWS_LUX;

layout(location = 0) in vec2 vUv;
layout(location = 0) out vec4 outColor;

void main() {
    vec4 coverage = coverageAt(gl_FragCoord.xy);
    float value = coverage[SHOWS];
    outColor = vec4(vec3(value), 1.0);
    if (!FALSE_COLOR) return;

    vec3 unreached = fromSrgb(vec3(coverage.w > 0.0 ? 0.25 : 0.0));
    outColor.rgb = value > 0.0 ? falseColor(value, scale.legend.x, scale.legend.y) : unreached;
}

#version 450
// In place of probe.frag: the sums of coverage.frag at one pixel, for the panel.

#include "study/coverage_sums.glsl"

layout(location = 0) in vec2 vUv;
layout(location = 0) out vec4 outCoverage;
layout(location = 1) out vec4 outResult; // as probe.glsl has it, with no shadow view

void main() {
    outCoverage = coverageAt(scale.probed);
    outResult = vec4(0.0, 0.0, -1.0, outCoverage.w);
}

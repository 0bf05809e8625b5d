// The alpha test of the depth pass.

#include "include/constants.glsl"
#include "include/material.glsl"

layout(location = 0) in vec4 vUvs;
layout(location = 1) in float vAlpha;

bool isCutOut() {
    float alpha = material.baseColor.a * TEXTURE(BASE_COLOR, vUvs).a * (VERTEX_COLORS ? vAlpha : 1.0);
    return MASKED && alpha < material.cutoff;
}

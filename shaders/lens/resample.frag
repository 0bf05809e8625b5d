#version 450
// Reads the pinhole's picture between its pixels. It blends by hand, since not every device can filter whole floats.

#include "include/shared.glsl"
#include "lens/shared.glsl"

layout(constant_id = 50) const uint RESAMPLING = RESAMPLE_BILINEAR;

layout(set = PICTURE_SET, binding = 0) uniform sampler2D pinhole;
layout(location = 0) in vec2 vInField;
layout(location = 0) out vec4 outColor;

// Four depths are blended only if they lie on one surface. Their inverses then depart from a plane by less than
// MOST_TWIST, and each differs from the nearest texel's by less than MOST_SPREAD. Both limits are relative.
const float MOST_TWIST = 1e-3, MOST_SPREAD = 0.02;

vec4 texel(ivec2 place) {
    return texelFetch(pinhole, clamp(place, ivec2(0), textureSize(pinhole, 0) - 1), 0);
}

void main() {
    vec2 place = vInField * vec2(textureSize(pinhole, 0));
    outColor = texel(ivec2(place));
    if (RESAMPLING == RESAMPLE_NEAREST) return;

    ivec2 first = ivec2(floor(place - 0.5));
    vec2 share = fract(place - 0.5);
    mat4 four = mat4(texel(first), texel(first + ivec2(1, 0)), texel(first + ivec2(0, 1)), texel(first + 1));
    vec4 weights = vec4(1.0 - share.x, share.x, 1.0 - share.x, share.x) * vec4(1.0 - share.yy, share.yy);
    if (RESAMPLING == RESAMPLE_BILINEAR) {
        outColor = four * weights;
        return;
    }
    // Across a plane, it is 1 / depth that is linear in the picture. Across an edge, the nearest depth stands.
    vec4 depths = transpose(four)[0], inverses = outColor.r / max(depths, 1e-30);
    bool isPlane = abs(inverses.x - inverses.y - inverses.z + inverses.w) < MOST_TWIST;
    bool areClose = all(lessThan(abs(inverses - 1.0), vec4(MOST_SPREAD)));
    if (outColor.r > 0.0 && isPlane && areClose) outColor.rgb /= dot(inverses, weights);
}

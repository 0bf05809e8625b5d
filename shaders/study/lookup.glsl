// Other ways to do the one lookup. With every constant at its default, `guarded` and `asStored`
// return what they are given, and the comparisons are left out.

#include "study/depth_kinds.glsl"

layout(constant_id = 29) const bool DIVIDE_BY_HAND = false;
layout(constant_id = 30) const bool COMPARE_IN_SHADER = false;
layout(constant_id = 31) const bool LINEAR_DEPTH = false;
layout(constant_id = 32) const bool SIXTEEN_BITS = false;
layout(constant_id = 33) const bool NO_GUARD = false;
const bool STUDY_COMPARE = DIVIDE_BY_HAND || COMPARE_IN_SHADER || LINEAR_DEPTH || SIXTEEN_BITS;

// Linear depth grows with distance, so its comparison runs the other way.
layout(set = 0, binding = 5) uniform sampler2DShadow linearShadowAtlas;

// The divide forgets the sign of q: (-s, -t, -q) lands on the same texel as (s, t, q).
vec4 guarded(vec4 coord) {
    return NO_GUARD ? coord * sign(coord.q) : coord;
}

// Between projective depth and what the map holds, in either direction.
float asStored(float depth, ShadowView view, bool isSun) {
    return LINEAR_DEPTH ? otherDepth(depth, isSun ? 1.0 : view.depthRange.y / view.depthRange.x) : depth;
}

// The map's projective depth at `coord`, with no comparison.
float storedDepth(vec4 coord, ShadowView view, bool isSun) {
    return asStored(textureProj(depthAtlas, coord).r, view, isSun);
}

// What a linear compare sampler does: four comparisons, then a blend of the verdicts.
float compareByHand(vec2 st, float reference) {
    vec2 texel = st / frame.atlasTexel - 0.5, weight = fract(texel);
    vec4 stored = textureGather(depthAtlas, (floor(texel) + 1.0) * frame.atlasTexel);
    vec4 lit = LINEAR_DEPTH ? step(vec4(reference), stored) : step(stored, vec4(reference));
    return mix(mix(lit.w, lit.z, weight.x), mix(lit.x, lit.y, weight.x), weight.y);
}

float studyCompare(vec4 coord, ShadowView view, bool isSun) {
    // A 16-bit map rounds each depth to a step, which the reference has to clear.
    float quantum = SIXTEEN_BITS ? (LINEAR_DEPTH ? -1.0 : 1.0) / 65535.0 : 0.0;
    float reference = asStored(coord.p / coord.q, view, isSun) + quantum;
    vec3 divided = vec3(coord.st / coord.q, reference);
    if (COMPARE_IN_SHADER) return compareByHand(divided.st, reference);
    if (DIVIDE_BY_HAND) return LINEAR_DEPTH ? texture(linearShadowAtlas, divided) : texture(shadowAtlas, divided);
    coord.p = reference * coord.q;
    return LINEAR_DEPTH ? textureProj(linearShadowAtlas, coord) : textureProj(shadowAtlas, coord);
}

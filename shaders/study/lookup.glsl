// In place of include/lookup.glsl: the same three functions, with the other ways to do each.

#include "study/linear_depth.glsl"

layout(constant_id = 32) const bool DIVIDE_BY_HAND = false;
layout(constant_id = 33) const bool COMPARE_IN_SHADER = false;
layout(constant_id = 34) const bool SIXTEEN_BITS = false;
layout(constant_id = 35) const bool MANUAL_BIAS = false; // on any of the scene's lights

// The classic bias. Each term is in texels, as they measure at the receiver.
vec4 manuallyBiased(vec4 coord, ShadowView view, Surface surface, vec3 toLight) {
    float texel = coord.q * view.texelSize;
    float slope = risePerTexel(coord, view, surface) / max(dot(surface.faceNormal, toLight), GRAZING);
    vec3 bias = light.manualBias;
    vec3 offset = toLight * (bias.x * texel + bias.y * slope) + surface.normal * bias.z * texel;
    return onSurface(coord, view, surface) + view.textureMatrix * vec4(offset, 0.0);
}

vec4 lookupCoord(vec4 coord, ShadowView view, Surface surface, vec3 toLight) {
    vec4 automatic = biased(coord, view, surface, toLight);
    if (!MANUAL_BIAS) return automatic;
    return mix(automatic, manuallyBiased(coord, view, surface, toLight), bvec4(light.filterReach == 0.0));
}

float farOverNear(ShadowView view) {
    return LIGHT_KIND == SUN ? 1.0 : view.depthRange.y / view.depthRange.x;
}

// What a linear compare sampler does: four comparisons, then a blend of the results.
float compareByHand(vec2 st, float reference) {
    vec2 texel = st / frame.atlasTexel - 0.5, weight = fract(texel);
    vec4 lit = step(textureGather(depthAtlas, (floor(texel) + 1.0) * frame.atlasTexel), vec4(reference));
    return mix(mix(lit.w, lit.z, weight.x), mix(lit.x, lit.y, weight.x), weight.y);
}

float compare(vec4 coord, ShadowView view) {
    coord.p = max(coord.p, 0.0);
    if (LINEAR_DEPTH) coord.p = otherDepth(coord.p / coord.q, farOverNear(view)) * coord.q;
    // A 16-bit map rounds each depth to a step, which the reference has to clear.
    if (SIXTEEN_BITS) coord.p += coord.q / 65535.0;

    if (COMPARE_IN_SHADER) return compareByHand(coord.st / coord.q, coord.p / coord.q);
    if (DIVIDE_BY_HAND) return textureLod(shadowAtlas, coord.stp / coord.q, 0.0);
    return textureProjLod(shadowAtlas, coord, 0.0);
}

// As projective depth, whatever the map holds.
float storedDepth(vec4 coord, ShadowView view) {
    float depth = textureProjLod(depthAtlas, coord, 0.0).r;
    return LINEAR_DEPTH ? otherDepth(depth, 1.0 / farOverNear(view)) : depth;
}

// Shadow filters: each returns the share of the light that passes, from one or more comparisons.

#include "include/depth.glsl"
#include "include/moments.glsl"

// At a texel's very centre, the sampler gives its neighbours no weight.
float hard(vec4 coord, ShadowView view) {
    vec2 withinTexel = fract(coord.st / (coord.q * frame.atlasTexel));
    return round(compare(shifted(coord, 0.5 - withinTexel), view));
}

// As `shadow` in light.glsl.
float pcf(vec4 coord, ShadowView view) {
    float lit = 0.0;
    for (int tap = 0; tap < 4; tap++) {
        lit += compare(shifted(coord, vec2(tap & 1, tap >> 1) - 0.5), view);
    }
    return lit / 4.0;
}

const int SEARCH_TAPS = 24, FILTER_TAPS = 32;

// A sunflower spiral, which fills the unit disc evenly at any count.
vec2 onDisc(int tap, int count, float turn) {
    float angle = float(tap) * 2.39996 + turn;
    return sqrt((float(tap) + 0.5) / float(count)) * vec2(cos(angle), sin(angle));
}

// By similar triangles: the radius of a penumbra, in the units of the view's window.
float penumbra(float blocker, float receiver) {
    return light.sourceRadius * max(LIGHT_KIND == SUN ? receiver - blocker : 1.0 / blocker - 1.0 / receiver, 0.0);
}

// Percentage-closer soft shadows: find how far away the blockers are, then filter that widely.
// `plane` holds what a step of one window unit along the receiver adds to `coord`.
float pcss(vec4 coord, mat2x4 plane, ShadowView view, vec2 pixel) {
    float receiver = LIGHT_KIND == SUN ? distanceOf(coord.p, view, true) : coord.q;
    // Each pixel turns its spiral differently, which trades bands for fine grain.
    float turn = 6.28319 * noise(pixel);

    // Taps crowd to the centre, where a blocker shadows the point however near it is.
    float reach = min(penumbra(view.depthRange.x, receiver), view.widestPenumbra);
    float blockers = 0.0, sum = 0.0;
    for (int i = 0; i < SEARCH_TAPS; i++) {
        vec2 offset = onDisc(i, SEARCH_TAPS, turn) * reach * sqrt(float(i) / float(SEARCH_TAPS - 1));
        vec4 tap = coord + plane * offset;
        float depth = storedDepth(tap, view);
        float blocker = distanceOf(depth, view, LIGHT_KIND == SUN);
        // One that is too near the receiver to hide any of the source from here does not count.
        bool blocks = depth * tap.q > tap.p && length(offset) <= 1.5 * penumbra(blocker, receiver);
        if (blocks && inTile(view, tap)) {
            blockers += 1.0;
            sum += blocker;
        }
    }
    float radius = blockers > 0.0 ? min(penumbra(sum / blockers, receiver), reach) : 0.0;

    int taps = blockers > 0.0 ? FILTER_TAPS : 1;
    float lit = 0.0;
    for (int i = 0; i < taps; i++) {
        vec4 tap = coord + plane * (onDisc(i, FILTER_TAPS, turn) * radius);
        lit += inTile(view, tap) ? compare(tap, view) : 1.0;
    }
    return lit / float(taps);
}

// What a step along the receiver adds to the coordinates, per unit of the view's window.
vec4 stepOnPlane(vec3 texelEdge, float q, ShadowView view, Surface surface, vec3 toLight) {
    vec3 across = q * normalize(texelEdge);
    vec3 onPlane = across - toLight * dot(surface.faceNormal, across) / max(dot(surface.faceNormal, toLight), GRAZING);
    return view.textureMatrix * vec4(onPlane, 0.0);
}

// A filter that has no branch below puts its light out, and fails a test that looks for this function.
float filterWithNoBranch() {
    return 0.0;
}

float filtered(vec4 coord, ShadowView view, Surface surface, vec3 toLight, vec2 pixel) {
    if (SHADOW_FILTER == HARD) return hard(coord, view);
    if (SHADOW_FILTER == BILINEAR) return compare(coord, view);
    if (SHADOW_FILTER == PCF) return pcf(coord, view);
    if (SHADOW_FILTER == VARIANCE) return variance(coord, view);
    if (SHADOW_FILTER == MOMENTS) return fourMoments(coord, view);
    if (SHADOW_FILTER == PCSS) {
        mat2x4 plane = mat2x4(
            stepOnPlane(view.texelRight, coord.q, view, surface, toLight),
            stepOnPlane(view.texelUp, coord.q, view, surface, toLight));
        return pcss(coord, plane, view, pixel);
    }
    return filterWithNoBranch();
}

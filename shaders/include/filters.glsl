// Shadow filters: each returns the share of the light that passes, from one or more comparisons.

// The shadow test. textureProj divides (s, t, r) by q; the sampler compares r/q with the four
// texels around (s/q, t/q) and blends the four verdicts.
float compare(vec4 coord, ShadowView view, bool isSun) {
    // Beyond a far plane set by hand, r is negative, and would fail even against an empty map.
    coord.p = max(coord.p, 0.0);
    if (STUDY_COMPARE) return studyCompare(coord, view, isSun);
    return textureProj(shadowAtlas, coord);
}

// An offset has to be multiplied by q to survive the divide.
vec4 shifted(vec4 coord, vec2 texels) {
    return vec4(coord.st + texels * frame.atlasTexel * coord.q, coord.pq);
}

// At a texel's very centre, the sampler gives its neighbours no weight.
float hard(vec4 coord, ShadowView view, bool isSun) {
    vec2 withinTexel = fract(coord.st / (coord.q * frame.atlasTexel));
    return round(compare(shifted(coord, 0.5 - withinTexel), view, isSun));
}

// Four overlapping 2x2 comparisons weigh 3x3 texels as a tent.
float pcf(vec4 coord, ShadowView view, bool isSun) {
    float lit = 0.0;
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        lit += compare(shifted(coord, vec2(tap & 1, tap >> 1) - 0.5), view, isSun);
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
float penumbra(float sourceRadius, float blocker, float receiver, bool isSun) {
    return sourceRadius * max(isSun ? receiver - blocker : 1.0 / blocker - 1.0 / receiver, 0.0);
}

// Percentage-closer soft shadows: find how far away the blockers are, then filter that widely.
// `plane` holds what a step of one window unit along the receiver adds to `coord`.
float pcss(vec4 coord, mat2x4 plane, float sourceRadius, ShadowView view, bool isSun) {
    float receiver = isSun ? distanceOf(coord.p, view, isSun) : coord.q;
    // Each pixel turns its spiral differently, which trades bands for fine grain.
    float turn = 6.28319 * fract(dot(gl_FragCoord.xy, vec2(0.754878, 0.569840)));

    // Taps crowd to the centre, where a blocker shadows the point however near it is.
    float reach = min(penumbra(sourceRadius, view.depthRange.x, receiver, isSun), view.widestPenumbra);
    float blockers = 0.0, sum = 0.0;
    for (int i = 0; i < SEARCH_TAPS; i++) {
        vec2 offset = onDisc(i, SEARCH_TAPS, turn) * reach * sqrt(float(i) / float(SEARCH_TAPS - 1));
        vec4 tap = coord + plane * offset;
        float depth = storedDepth(tap, view, isSun);
        float blocker = distanceOf(depth, view, isSun);
        // One that is too near the receiver to hide any of the source from here does not count.
        bool blocks = depth * tap.q > tap.p && length(offset) <= 1.5 * penumbra(sourceRadius, blocker, receiver, isSun);
        if (blocks && inTile(view, tap)) {
            blockers += 1.0;
            sum += blocker;
        }
    }
    float radius = blockers > 0.0 ? min(penumbra(sourceRadius, sum / blockers, receiver, isSun), reach) : 0.0;

    int taps = blockers > 0.0 ? FILTER_TAPS : 1;
    float lit = 0.0;
    for (int i = 0; i < taps; i++) {
        vec4 tap = coord + plane * (onDisc(i, FILTER_TAPS, turn) * radius);
        lit += inTile(view, tap) ? compare(tap, view, isSun) : 1.0;
    }
    return lit / float(taps);
}

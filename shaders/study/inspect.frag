#version 450
// The views that take one light apart. They run the same lighting code as forward.frag.

#include "include/lighting.glsl"
#include "include/output.glsl"
#include "study/focus.glsl"
#include "study/grey.glsl"

// Counted as in src/scene/choices.rs.
const uint STORED_DEPTH = 4, LIGHT_DEPTH = 5, COMPARE = 6, VISIBILITY = 7, SLIDE = 8, CASCADES = 9, FOOTPRINT = 10;
layout(constant_id = 27) const uint VIEW = VISIBILITY;

layout(location = 0) out vec4 outColor;

const vec3 BLUE = vec3(0.05, 0.2, 0.9), GREEN = vec3(0.1, 0.7, 0.2), RED = vec3(0.9, 0.06, 0.04);
const vec3 YELLOW = vec3(1.0, 0.8, 0.05), CYAN = vec3(0.05, 0.7, 0.8), MAGENTA = vec3(0.8, 0.1, 0.7);
const vec3 OUTSIDE = vec3(0.01, 0.02, 0.06);

// From the two axes of the ellipse that a pixel covers in the texture.
vec3 footprint(vec2 texel) {
    vec2 dx = dFdx(texel), dy = dFdy(texel);
    float sumOfSquares = dot(dx, dx) + dot(dy, dy), area = abs(dx.x * dy.y - dx.y * dy.x);
    float major = sqrt(0.5 * (sumOfSquares + sqrt(max(sumOfSquares * sumOfSquares - 4.0 * area * area, 0.0))));
    float octaves = log2(max(major, 1e-6)), stretch = log2(major * major / max(area, 1e-12));
    vec3 color = mix(GREEN, octaves < 0.0 ? BLUE : RED, min(abs(octaves) / 1.5, 1.0));
    // Stretch matters once the long axis is minified: that is where anisotropic filtering helps.
    return mix(color, YELLOW, smoothstep(1.0, 3.0, stretch) * smoothstep(-0.5, 0.5, octaves));
}

vec3 inspect(Surface surface) {
    vec4 beam = beamCoord(FOCUS, surface);
    vec3 slideColor = slide(FOCUS, beam);
    if (VIEW == SLIDE) return slideColor * visibility(surface);

    Focus focus = readFocus(surface);
    bool isSun = has(SUNS, FOCUS), isInBeam = inBeam(FOCUS, beam, surface);
    // A light at the eye, so that flat colours keep their shapes.
    float relief = 0.45 + 0.55 * abs(dot(surface.normal, normalize(toward(frame.eye, surface.position))));
    if (VIEW == FOOTPRINT) {
        bool ofSlide = has(WITH_SLIDE, FOCUS);
        vec3 color = footprint(ofSlide ? beam.st / beam.q * vec2(WITH_SLIDE_OF(FOCUS, textureSize, 0))
                                       : focus.coord.st / (focus.coord.q * frame.atlasTexel));
        return isInBeam && (ofSlide || focus.isMapped) ? color * mix(0.3, 1.0, visibility(surface)) : OUTSIDE * relief;
    }
    if (VIEW == CASCADES) {
        const vec3 TINTS[6] = vec3[](RED, GREEN, BLUE, YELLOW, CYAN, MAGENTA);
        float blend = isSun ? cascadeBlend(FOCUS, focus.viewIndex, surface) : 0.0;
        vec3 tint = mix(TINTS[focus.viewIndex], TINTS[(focus.viewIndex + 1) % 6], blend);
        return (isInBeam ? mix(tint, vec3(1.0), 0.15) * mix(0.2, 1.0, visibility(surface)) : OUTSIDE) * relief;
    }

    if (!isInBeam || !focus.isMapped) return OUTSIDE * relief;
    if (VIEW == STORED_DEPTH) return grey(storedDepth(focus.coord, focus.view, isSun), focus.view, FOCUS);
    if (VIEW == LIGHT_DEPTH) return grey(focus.coord.p / focus.coord.q, focus.view, FOCUS);
    vec4 coord = biased(focus.coord, FOCUS, focus.view, surface, directionTo(FOCUS, surface));
    return mix(RED, GREEN, hard(coord, focus.view, isSun)) * relief;
}

void main() {
    Surface surface = readSurface();
    float alpha = readBaseColor().a;
    outColor = vec4(VIEW == VISIBILITY ? fromSrgb(vec3(visibility(surface))) : fromLinear(inspect(surface)), 1.0);
    if (MASKED && alpha < material.cutoff) discard;
}

#version 450
// The views that take one light apart. They run the same lighting code as forward.frag.

#include "study/switches.glsl"
#include "include/output.glsl"
#include "study/view.glsl"
#include "study/focus.glsl"
#include "study/grey.glsl"

layout(push_constant) uniform Scale {
    vec2 greyRange;
} scale;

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

vec3 inspect(Surface surface, float lit) {
    if (VIEW == VIEW_SLIDE) return switchedSlide() * lit * tint(surface, directionToLight(surface));

    Focus focus = readFocus(surface);
    vec4 beam = switchedBeamCoord();
    bool isInBeam = inBeam(beam, surface.position);
    float relief = reliefOf(surface.normal, toward(frame.eye, surface.position));
    if (VIEW == VIEW_RAYS) return rayColor(false, lit) * relief;
    if (VIEW == VIEW_FOOTPRINT) {
        vec3 color = footprint(HAS_SLIDE ? beam.st / beam.q * vec2(textureSize(slidePicture, 0))
                                         : focus.coord.st / (focus.coord.q * frame.atlasTexel));
        return isInBeam && (HAS_SLIDE || focus.isMapped) ? color * mix(0.3, 1.0, lit) : OUTSIDE * relief;
    }
    if (VIEW == VIEW_CASCADES) {
        const vec3 TINTS[6] = vec3[](RED, GREEN, BLUE, YELLOW, CYAN, MAGENTA);
        vec3 tint = mix(TINTS[focus.choice.second % 6], TINTS[focus.choice.first % 6], focus.choice.share);
        return (isInBeam ? mix(tint, vec3(1.0), 0.15) * mix(0.2, 1.0, lit) : OUTSIDE) * relief;
    }

    if (!isInBeam || !focus.isMapped) return OUTSIDE * relief;
    if (VIEW == VIEW_STORED_DEPTH) return grey(storedDepth(focus.coord, focus.view), focus.view, scale.greyRange);
    if (VIEW == VIEW_LIGHT_DEPTH) return grey(focus.coord.p / focus.coord.q, focus.view, scale.greyRange);
    vec4 coord = lookupCoord(focus.coord, focus.view, surface, directionToLight(surface));
    return mix(RED, GREEN, hard(coord, focus.view)) * relief;
}

void main() {
    Surface surface = readSurface();
    float lit = visibility(surface, gl_FragCoord.xy);
    float passed = HAS_TINT ? dot(tint(surface, directionToLight(surface)), vec3(1.0 / 3.0)) : 1.0;
    vec3 value = VIEW == VIEW_VISIBILITY ? vec3(lit * passed) : inspect(surface, lit);
    outColor = vec4(HDR_TARGET ? value : encoded(value), 1.0);
    if (isHole()) discard;
}

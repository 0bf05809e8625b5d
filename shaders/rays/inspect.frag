#version 460
// In place of study/inspect.frag, for a light that casts rays: the views `visibility`, `slide` and `rays`.

#include "rays/shadow.glsl"
#include "include/output.glsl"
#include "study/view.glsl"

layout(location = 0) out vec4 outColor;

void main() {
    Surface surface = readSurface();
    mat2x3 sides = pixelSides();
    vec3 toLight = directionToLight(surface);
    vec4 beamCoord = throughLightLens(vBeamCoord);
    vec3 carried = HAS_SLIDE ? slide(beamCoord) : vec3(1.0);
    if (isHole()) discard;

    bool isTraced = false;
    vec3 passed = vec3(0.0);
    if (inBeam(beamCoord, surface.position) && !isTurnedAway(surface, toLight)) {
        passed = shadowByRays(surface, sides, toLight, gl_FragCoord.xy, isTraced);
    }
    float lit = dot(passed, vec3(1.0 / 3.0));
    vec3 value = VIEW == VIEW_SLIDE ? carried * passed : vec3(lit);
    if (VIEW == VIEW_RAYS) {
        value = rayColor(isTraced, lit) * reliefOf(surface.normal, toward(frame.eye, surface.position));
    }
    outColor = vec4(HDR_TARGET ? value : encoded(value), 1.0);
}

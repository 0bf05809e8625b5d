#version 460
// In place of study/probe.frag, for a light that casts rays.

#include "rays/shadow.glsl"
#include "study/focus.glsl"
#include "study/probe.glsl"

void main() {
    Surface surface = readSurface();
    if (isHole()) discard;
    vec3 toLight = directionToLight(surface), passed = vec3(0.0);
    if (inBeam(throughLightLens(vBeamCoord), surface.position) && !isTurnedAway(surface, toLight)) {
        bool isTraced;
        passed = shadowByRays(surface, mat2x3(0.0), toLight, probed.pixel, isTraced);
    }
    writeProbe(surface, dot(passed, vec3(1.0 / 3.0)));
}

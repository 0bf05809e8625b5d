#version 460
// In place of forward.frag, for a light that casts rays. The slide is still a textureProj.

#include "rays/shadow.glsl"
#include "include/shading.glsl"

layout(location = 0) out vec4 outColor;

void main() {
    Surface surface = readSurface();
    mat2x3 sides = pixelSides();
    Appearance appearance = readAppearance(surface);
    vec3 color = BASE_PASS ? ambientAndEmitted(appearance) : vec3(0.0);

    vec3 toLight = directionToLight(surface);
    vec4 beamCoord = throughLightLens(vBeamCoord);
    vec3 arriving = light.color * fading(beamCoord, surface.position) * lumenGain(vBeamCoord, surface.position);
    if (HAS_SLIDE) arriving *= slide(beamCoord);
    // Rays are dear, so none is cast for a hole.
    if (isHole()) discard;

    if (inBeam(beamCoord, surface.position) && !isTurnedAway(surface, toLight)) {
        bool isTraced;
        arriving *= shadowByRays(surface, sides, toLight, gl_FragCoord.xy, isTraced);
        color += arriving * reflected(appearance, toLight);
    }
    outColor = toTarget(color, appearance.alpha);
}

#version 450
// One light on one surface: slide x shadow test x material.

#include "include/constants.glsl" // the names in capitals, which are fixed for each pipeline
#include "include/frame.glsl"
#include "include/light.glsl" // slide and shadow: the two lookups
#include "include/surface.glsl"
#include "include/beam.glsl"
#include "include/bias.glsl"
#include "include/contact.glsl"
#include "include/shading.glsl"

layout(location = 0) out vec4 outColor;

void main() {
    Surface surface = readSurface();
    Appearance appearance = readAppearance(surface);
    vec3 color = BASE_PASS ? ambientAndEmitted(appearance) : vec3(0.0);

    if (LIGHT_KIND != NO_LIGHT) {
        vec3 toLight = directionToLight(surface);
        vec3 arriving = light.color * fading(vBeamCoord, surface.position);
        // Every fragment makes these two lookups, in the beam or not: textureProj needs its neighbours.
        if (HAS_SLIDE) arriving *= slide(vBeamCoord);
        if (HAS_SHADOW) arriving *= shadow(biased(vShadowCoord, light.views[0], surface, toLight));

        if (inBeam(vBeamCoord, surface.position) && !isTurnedAway(surface, toLight)) {
            if (HAS_CONTACT) arriving *= contactShadow(surface, toLight);
            color += arriving * reflected(appearance, toLight);
        }
    }
    outColor = toTarget(color, appearance.alpha);

    // Last, because a discarded fragment no longer helps its neighbours with derivatives.
    if (isHole()) discard;
}

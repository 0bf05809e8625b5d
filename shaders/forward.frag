#version 450
// Shades one surface with one light. The result is slide x shadow test x material.

#include "include/constants.glsl" // the specialization constants, whose names are in capitals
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
        // Every fragment makes these two lookups, in the beam or not, because textureProj picks its mip level
        // from the neighbouring fragments. `biased` moves r slightly toward the light, against acne.
        if (HAS_SLIDE) arriving *= slide(vBeamCoord);
        if (HAS_SHADOW) arriving *= shadow(biased(vShadowCoord, light.views[0], surface, toLight));

        // `inBeam` tests 0 < s < q and 0 < t < q, which also fails behind the light.
        if (inBeam(vBeamCoord, surface.position) && !isTurnedAway(surface, toLight)) {
            if (HAS_CONTACT) arriving *= contactShadow(surface, toLight);
            color += arriving * reflected(appearance, toLight);
        }
    }
    outColor = toTarget(color, appearance.alpha);

    // The alpha test comes last, because a discarded fragment no longer gives its neighbours derivatives.
    if (isHole()) discard;
}

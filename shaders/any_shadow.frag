#version 450
// In place of forward.frag, for a shadow with cascades, a cube, another filter, or glass to tint it,
// and for a projector whose lens distorts, or that has lumens.
// A driver reads all the code that a shader can reach before it folds the constants, so with these
// in forward.frag every pipeline would be slower to make.

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "include/light.glsl"
#include "include/surface.glsl"
#include "include/beam.glsl"
#include "include/bias.glsl"
#include "include/contact.glsl"
#include "include/shading.glsl"
#include "include/lookup.glsl"
#include "include/views.glsl" // anyShadow
#include "glass/lookup.glsl" // tint
#include "lens/light.glsl" // throughLightLens, lumenGain

layout(location = 0) out vec4 outColor;

void main() {
    Surface surface = readSurface();
    Appearance appearance = readAppearance(surface);
    vec3 color = BASE_PASS ? ambientAndEmitted(appearance) : vec3(0.0);

    vec3 toLight = directionToLight(surface);
    vec4 beamCoord = throughLightLens(vBeamCoord);
    vec3 arriving = light.color * fading(beamCoord, surface.position) * lumenGain(vBeamCoord, surface.position);
    if (HAS_SLIDE) arriving *= slide(beamCoord);
    if (inBeam(beamCoord, surface.position) && !isTurnedAway(surface, toLight)) {
        if (HAS_SHADOW) arriving *= anyShadow(surface, toLight, gl_FragCoord.xy);
        if (HAS_CONTACT) arriving *= contactShadow(surface, toLight);
        if (HAS_TINT) arriving *= tint(surface, toLight);
        color += arriving * reflected(appearance, toLight);
    }
    outColor = toTarget(color, appearance.alpha);
    if (isHole()) discard;
}

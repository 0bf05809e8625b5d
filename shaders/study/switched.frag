#version 450
// In place of forward.frag, while any switch is on that changes a lookup.

#include "study/switches.glsl"
#include "include/shading.glsl"

layout(location = 0) out vec4 outColor;

void main() {
    Surface surface = readSurface();
    Appearance appearance = readAppearance(surface);
    vec3 color = BASE_PASS ? ambientAndEmitted(appearance) : vec3(0.0);

    vec3 toLight = directionToLight(surface);
    vec3 arriving = light.color * fading(switchedBeamCoord(), surface.position) * switchedSlide()
                  * tint(surface, toLight);
    arriving *= lumenGain(vBeamCoord, surface.position);
    float lit = visibility(surface, gl_FragCoord.xy);
    if (lit > 0.0 && !isTurnedAway(surface, toLight)) color += arriving * lit * reflected(appearance, toLight);

    outColor = toTarget(color, appearance.alpha);
    if (isHole()) discard;
}

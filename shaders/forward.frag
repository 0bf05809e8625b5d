#version 450
// The lit picture: for each light, slide x shadow test x material.

#include "include/lighting.glsl"
#include "include/shading.glsl"
#include "include/output.glsl"
#include "study/texel_grid.glsl"

layout(location = 0) out vec4 outColor;

void main() {
    Surface surface = readSurface();
    Appearance appearance = readAppearance(surface);
    vec3 color = ambientAndEmitted(appearance);

    // Unrolled, `light` is a constant, and only its own kind's code remains.
    [[unroll]] for (uint light = 0; light < LIGHT_COUNT; light++) {
        vec4 coord = beamCoord(light, surface);
        vec3 toLight = directionTo(light, surface);
        // The slide is read before the branch, since choosing a mip level takes the neighbouring fragments.
        vec3 arriving = frame.lights[light].color * slide(light, coord) * fading(light, coord, surface);
        if (inBeam(light, coord, surface) && dot(appearance.normal, toLight) > 0.0) {
            color += arriving * shadow(light, surface, toLight) * reflected(appearance, toLight);
        }
    }

    color = UNLIT ? appearance.albedo : PBR ? toneMapped(color) : color;
    if (TEXEL_GRID) color = withTexelGrid(color, surface);
    float alpha = BLENDED ? appearance.alpha : 1.0;
    outColor = vec4(fromLinear(color), 1.0) * alpha;
    // Last, because a discarded fragment no longer helps its neighbours with derivatives.
    if (MASKED && appearance.alpha < material.cutoff) discard;
}

#version 450
// A grid over the pinhole's picture, with each corner moved to where the lens puts its ray.

#include "lens/shared.glsl"
#include "lens/distortion.glsl"

layout(push_constant) uniform Camera {
    Lens lens;
};

layout(location = 0) out vec2 vInField;

const uvec2 CORNERS[6] = uvec2[](uvec2(0, 0), uvec2(0, 1), uvec2(1, 1), uvec2(0, 0), uvec2(1, 1), uvec2(1, 0));

void main() {
    uint cell = gl_VertexIndex / 6;
    uvec2 corner = uvec2(cell % LENS_GRID_SIDE, cell / LENS_GRID_SIDE) + CORNERS[gl_VertexIndex % 6];
    vec2 ray = rayThrough(lens, vec2(corner) / float(LENS_GRID_SIDE));
    // Corners past the fold are drawn back to it, so the grid never doubles over itself.
    ray *= min(lens.widest / max(length(ray), 1e-9), 1.0);

    vInField = (ray - lens.field.xy) / lens.field.zw;
    vec2 inImage = landing(lens, ray);
    gl_Position = vec4(2.0 * inImage.x - 1.0, 1.0 - 2.0 * inImage.y, 0.0, 1.0);
}

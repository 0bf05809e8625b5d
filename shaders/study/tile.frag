#version 450
// One tile of the atlas, as a picture.

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "include/atlas.glsl"
#include "include/output.glsl"
#include "study/lookup.glsl"
#include "study/grey.glsl"

layout(push_constant) uniform Tile {
    vec2 corner;
    vec2 size;
    uint light;
    uint view;
} tile;

layout(location = 0) in vec2 vUv;
layout(location = 0) out vec4 outColor;

void main() {
    ShadowView view = shadows.views[tile.view];
    bool isSun = frame.lights[tile.light].position.w == 0.0;
    float depth = storedDepth(vec4(tile.corner + vUv * tile.size, 0.0, 1.0), view, isSun);
    outColor = vec4(fromLinear(depth == 0.0 ? vec3(1.0) : grey(depth, view, tile.light)), 1.0);
}

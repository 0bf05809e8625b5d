// Draws the shadow map's texels on whatever they land on.

#include "study/focus.glsl"

layout(constant_id = 34) const bool TEXEL_GRID = false;

vec3 withTexelGrid(vec3 color, Surface surface) {
    Focus focus = readFocus(surface);
    vec2 texel = focus.coord.st / (focus.coord.q * frame.atlasTexel), perPixel = fwidth(texel);
    vec2 toLine = (0.5 - abs(fract(texel) - 0.5)) / perPixel;
    // Lines closer than a few pixels would be only noise.
    vec2 line = (1.0 - smoothstep(0.0, 1.0, toLine)) * (1.0 - smoothstep(0.15, 0.4, perPixel));
    bool isShown = focus.isMapped && inBeam(FOCUS, beamCoord(FOCUS, surface), surface);
    return isShown ? mix(color, vec3(0.05, 0.25, 0.6), 0.6 * max(line.x, line.y)) : color;
}

#version 450
// The numbers behind one pixel, for the panel.

#include "include/lighting.glsl"
#include "study/focus.glsl"

layout(location = 0) out vec4 outCoord; // (s, t, r, q)
layout(location = 1) out vec4 outVerdict; // stored depth, visibility, which view or -1, depth from the camera

void main() {
    Surface surface = readSurface();
    float alpha = readBaseColor().a;
    Focus focus = readFocus(surface);
    outCoord = focus.isMapped || !hasBeam(FOCUS) ? focus.coord : beamCoord(FOCUS, surface);
    float stored = focus.isMapped ? textureProj(depthAtlas, focus.coord).r : 0.0;
    float view = focus.isMapped ? float(focus.viewIndex) : -1.0;
    outVerdict = vec4(stored, visibility(surface), view, dot(surface.position, frame.forward));
    if (MASKED && alpha < material.cutoff) discard;
}

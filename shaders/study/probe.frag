#version 450
// The numbers behind one pixel, for the panel.

#include "study/switches.glsl"
#include "study/focus.glsl"
#include "study/probe.glsl"

void main() {
    Surface surface = readSurface();
    writeProbe(surface, visibility(surface, probed.pixel));
    if (isHole()) discard;
}

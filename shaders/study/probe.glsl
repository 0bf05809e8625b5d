// What the probe is given, and what it writes.

// gl_FragCoord is in the probe's own target, and would seed a noisy filter differently.
layout(push_constant) uniform Probed {
    vec2 pixel;
} probed;

layout(location = 0) out vec4 outCoord; // (s, t, r, q), or zeros where there are none
layout(location = 1) out vec4 outResult; // stored depth, visibility, which view or -1, depth from the camera

void writeProbe(Surface surface, float lit) {
    Focus focus = readFocus(surface);
    outCoord = focus.isMapped ? focus.coord : HAS_BEAM ? vBeamCoord : vec4(0.0);
    float stored = focus.isMapped ? textureProjLod(depthAtlas, focus.coord, 0.0).r : 0.0;
    float view = focus.isMapped ? float(focus.choice.first) : -1.0;
    outResult = vec4(stored, lit, view, dot(surface.position, frame.forward));
}

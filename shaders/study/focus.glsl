// The light under study, as one fragment sees it.

struct Focus {
    uint viewIndex; // counted from the light's first
    ShadowView view;
    vec4 coord; // in the atlas, with no bias
    bool isMapped;
};

Focus readFocus(Surface surface) {
    uint index = viewOf(FOCUS, surface);
    ShadowView view = shadows.views[has(SHADOWED, FOCUS) ? firstView(FOCUS) + index : 0];
    vec4 coord = shadowCoord(FOCUS, view, surface);
    return Focus(index, view, coord, has(SHADOWED, FOCUS) && inTile(view, coord));
}

// The beam's hard edge times the filtered shadow test.
float visibility(Surface surface) {
    bool isInBeam = inBeam(FOCUS, beamCoord(FOCUS, surface), surface);
    return isInBeam ? shadow(FOCUS, surface, directionTo(FOCUS, surface)) : 0.0;
}

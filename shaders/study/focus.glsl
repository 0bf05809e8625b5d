// The shadow view that one fragment falls in.

struct Focus {
    ViewChoice choice;
    ShadowView view;
    vec4 coord; // in the atlas, with no bias
    bool isMapped;
};

Focus readFocus(Surface surface) {
    ViewChoice choice = chooseView(surface.position);
    ShadowView view = light.views[choice.first];
    vec4 coord = shadowCoord(view);
    return Focus(choice, view, coord, HAS_SHADOW && inTile(view, coord));
}

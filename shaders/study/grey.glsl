// One grey scale for every view of depth: black at the light's near plane, white at its far plane
// or well past what it shines on. A sun's cascades differ too much in depth to share one.

vec3 grey(float depth, ShadowView view, uint light) {
    bool isSun = frame.lights[light].position.w == 0.0;
    vec2 range = isSun ? view.depthRange : frame.lights[light].greyRange;
    return vec3(clamp((distanceOf(depth, view, isSun) - range.x) / (range.y - range.x), 0.0, 1.0));
}

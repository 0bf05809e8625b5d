// One grey scale for every view of depth: black at the light's near plane, white at its far plane.

vec3 grey(float distanceFromLight, uint light) {
    vec2 range = frame.lights[light].greyRange;
    return vec3(clamp((distanceFromLight - range.x) / (range.y - range.x), 0.0, 1.0));
}

// Which of a light's shadow views holds a point.

// The view that a point is looked up in, and the one that takes the rest where it fades out.
struct ViewChoice {
    uint first;
    float share;
    uint second;
};

// A sun has no perspective. Saying so spares its shaders a row of the matrix, and every divide.
vec4 inView(ShadowView view, vec3 position) {
    vec4 coord = view.textureMatrix * vec4(position, 1.0);
    return vec4(coord.stp, LIGHT_KIND == SUN ? 1.0 : coord.q);
}

uint cubeFace(vec3 position) {
    vec3 ray = position - light.position.xyz, size = abs(ray);
    if (size.x >= max(size.y, size.z)) return ray.x > 0.0 ? 0 : 1;
    return size.y >= size.z ? (ray.y > 0.0 ? 2 : 3) : (ray.z > 0.0 ? 4 : 5);
}

// 1 well inside a cascade's region, and 0 from its edge outward. Other views have no region.
float cascadeShare(vec4 region, vec4 coord) {
    vec2 fromCenter = abs(coord.st - region.xy * coord.q) / max(region.zw * coord.q, 1e-30);
    return region.z * coord.q > 0.0 ? clamp((1.0 - max(fromCenter.s, fromCenter.t)) / CASCADE_BLEND, 0.0, 1.0) : 0.0;
}

ViewChoice chooseView(vec3 position) {
    uint mainView = (HAS_CASCADES ? light.cascadeCount : 0) + (SHADOW_VIEWS == CUBE ? cubeFace(position) : 0);
    ViewChoice choice = ViewChoice(mainView, 1.0, mainView);
    if (!HAS_CASCADES) return choice;
    // Cascades all look the same way, so one matrix serves to place a point among them.
    vec4 coord = inView(light.views[0], position);
    // From the coarsest to the finest, each that holds the point takes over.
    for (int cascade = int(MAX_CASCADES) - 1; cascade >= 0; cascade--) {
        float share = cascadeShare(light.views[cascade].region, coord);
        if (share > 0.0) choice = ViewChoice(cascade, share, choice.first);
    }
    return choice;
}

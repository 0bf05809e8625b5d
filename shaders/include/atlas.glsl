// The depth atlas, to be compared with and to be read. study/lookup.glsl binds it once more.

layout(set = 0, binding = 2) uniform sampler2DShadow shadowAtlas;
layout(set = 0, binding = 3) uniform sampler2D depthAtlas;

// Tested before the divide, so that it fails behind the light too, where q < 0.
bool inTile(ShadowView view, vec4 coord) {
    return all(greaterThan(coord.st, view.tile.xy * coord.q)) && all(lessThan(coord.st, view.tile.zw * coord.q));
}

// Undoes the projection: from a depth in the map to a distance along the light's axis.
float distanceOf(float depth, ShadowView view, bool isSun) {
    float near = view.depthRange.x, far = view.depthRange.y;
    return isSun ? mix(far, near, depth) : near * far / mix(near, far, depth);
}

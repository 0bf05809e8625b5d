// The colour that is left of a light behind glass: one more lookup, with the shadow's own coordinates.

#include "glass/depth.glsl"

vec3 tint(Surface surface, vec3 toLight) {
    if (!HAS_TINT) return vec3(1.0);
    ShadowView view = light.views[chooseView(surface.position).first];
    vec4 coord = onSurface(shadowCoord(view), view, surface);
    float depth = coord.p;
    if (BLENDED || TRANSMITS) {
        // A pane must not tint itself. No depth bias has pushed it back, so it has to clear more here.
        float bias = biased(shadowCoord(view), view, surface, toLight).p - coord.p;
        depth += 4.0 * bias + 2.0 * GLASS_DEPTH_ERROR * coord.p;
    }
    // Blending the four depths would blend in "no glass" at a pane's edge.
    vec4 depths = textureGather(tintAtlas, coord.st / max(coord.q, 1e-30), 3);
    float nearest = max(max(depths.x, depths.y), max(depths.z, depths.w)) / GLASS_DEPTH_SCALE;
    bool isBehindGlass = view.hasGlass != 0 && inTile(view, coord) && depth < nearest * coord.q;
    return isBehindGlass ? textureProjLod(tintAtlas, coord, 0.0).rgb : vec3(1.0);
}

// A texel holds one depth for a patch of sloping surface, so part of that patch lies behind it
// and would shadow itself. docs/shadows.md derives this cure.

// Below this N.L the slope of a surface is taken no further, and it counts as grazing.
const float GRAZING = 0.1;

// How far the surface can rise toward the light over one texel in each direction.
float risePerTexel(vec4 coord, ShadowView view, Surface surface) {
    return coord.q * (abs(dot(surface.faceNormal, view.texelRight)) + abs(dot(surface.faceNormal, view.texelUp)));
}

// From the coordinates of the pixel's centre to those of `surface.position`. Only MSAA sets the two apart.
vec4 onSurface(vec4 coord, ShadowView view, Surface surface) {
    return SHARES_SAMPLES ? coord + view.textureMatrix * vec4(surface.shift, 0.0) : coord;
}

// The coordinates of a point that is just clear of its own surface.
vec4 biased(vec4 coord, ShadowView view, Surface surface, vec3 toLight) {
    coord = onSurface(coord, view, surface);
    // Just over half the distance that the filter reads: the depth pass has pushed the casters back by the rest.
    float texels = 0.55 * light.filterReach;
    float facing = dot(surface.faceNormal, toLight);

    // Slide the point up its ray until it is that high. Only r changes, so no shadow's edge moves.
    float along = (texels * risePerTexel(coord, view, surface) + view.roundingError) / max(facing, GRAZING);
    float away = LIGHT_KIND == SUN ? 1.0 : distance(light.position.xyz, surface.position);
    coord.p += view.depthScale * along / away;
    if (!CURVED) return coord;

    // A facet that is turned away can still be lit by its smooth normal. It is tested where the
    // smooth surface would be, or the terminator would follow the edges of the facets.
    float hidden = clamp(-2.0 * facing / max(dot(surface.normal, toLight) - facing, 1e-4), 0.0, 1.0);
    float grazing = clamp(1.0 - facing / GRAZING, 0.0, 1.0);
    // The texels keep the filter clear of the solid's own outline.
    float lift = hidden * surface.bulge + grazing * 4.0 * texels * coord.q * view.texelSize;
    return coord + view.textureMatrix * vec4(surface.normal * lift, 0.0);
}

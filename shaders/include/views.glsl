// Any light's shadow: cascades, a point light's cube, and each filter.

#include "include/choose_view.glsl"
#include "include/filters.glsl"

// The shadow coordinates of the pixel's centre. Where each fragment chooses its own view, the vertex shader cannot know
// the matrix, so they are worked out here.
vec4 shadowCoord(ShadowView view) {
    return SHADOW_VIEWS == ONE_VIEW && !HAS_CASCADES ? vShadowCoord : inView(view, readPosition());
}

float shadowInView(ShadowView view, Surface surface, vec3 toLight, vec2 pixel) {
    vec4 coord = lookupCoord(shadowCoord(view), view, surface, toLight);
    // The map is fitted to where shadows can fall, so all else is lit.
    return inTile(view, coord) ? filtered(coord, view, surface, toLight, pixel) : 1.0;
}

// The share of the light that no caster stops. `pixel` seeds the filters that are noisy.
float anyShadow(Surface surface, vec3 toLight, vec2 pixel) {
    ViewChoice choice = chooseView(surface.position);
    // A loop, so that the filter's code is there only once. Only where a cascade fades out does it go round again.
    float lit = 0.0, covered = 0.0;
    do {
        bool isFirst = covered == 0.0;
        float weight = isFirst ? choice.share : 1.0 - covered;
        lit += weight * shadowInView(light.views[isFirst ? choice.first : choice.second], surface, toLight, pixel);
        covered = isFirst ? choice.share : 1.0;
    } while (covered < 1.0);
    return lit;
}

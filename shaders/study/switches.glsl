// The slide and the shadow test, as the switches have them. With every switch at its default,
// these make the very calls that forward.frag makes.

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "include/light.glsl"
#include "include/surface.glsl"
#include "include/beam.glsl"
#include "include/bias.glsl"
#include "study/lookup.glsl"
#include "include/views.glsl"
#include "include/contact.glsl"
#include "glass/lookup.glsl"
#include "lens/light.glsl"

layout(constant_id = 36) const bool NO_GUARD = false;
// Whether the picture is drawn by forward.frag, and not by any_shadow.frag.
const bool HAS_BASIC_SHADOW = SHADOW_VIEWS == ONE_VIEW && !HAS_CASCADES && SHADOW_FILTER == PCF
                           && !HAS_TINT && !DISTORTED && !HAS_LUMENS;
const bool IS_SWITCHED = DIVIDE_BY_HAND || COMPARE_IN_SHADER || LINEAR_DEPTH || SIXTEEN_BITS || MANUAL_BIAS;

// The divide forgets the sign of q: (-s, -t, -q) lands on the same texel as (s, t, q).
vec4 switchedBeamCoord() {
    return throughLightLens(NO_GUARD ? vBeamCoord * sign(vBeamCoord.q) : vBeamCoord);
}

vec3 switchedSlide() {
    if (!HAS_SLIDE) return vec3(1.0);
    if (!DIVIDE_BY_HAND) return slide(switchedBeamCoord());
    vec4 coord = heldNearSlide(switchedBeamCoord());
    return texture(slidePicture, coord.st / coord.q).rgb;
}

// The beam's hard edge times the filtered shadow test.
float visibility(Surface surface, vec2 pixel) {
    vec3 toLight = directionToLight(surface);
    bool isInBeam = inBeam(switchedBeamCoord(), surface.position);
    if (!HAS_SHADOW) return isInBeam ? 1.0 : 0.0;

    bool isReached = isInBeam && !isTurnedAway(surface, toLight);
    if (HAS_CONTACT && contactShadow(surface, toLight) == 0.0) isReached = false;
    if (HAS_BASIC_SHADOW && !IS_SWITCHED) {
        float lit = shadow(biased(vShadowCoord, light.views[0], surface, toLight));
        return isReached ? lit : 0.0;
    }
    return isReached ? anyShadow(surface, toLight, pixel) : 0.0;
}

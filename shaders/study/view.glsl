// Which view is drawn, and how its numbers reach the picture.

#include "study/shared.glsl"

layout(constant_id = 37) const uint VIEW = VIEW_VISIBILITY;

// Visibility is a plain share, with no sRGB curve.
vec3 encoded(vec3 value) {
    return VIEW == VIEW_VISIBILITY ? fromSrgb(value) : fromLinear(value);
}

// A light at the eye, so that flat colours keep their shapes.
float reliefOf(vec3 normal, vec3 toEye) {
    return 0.45 + 0.55 * abs(dot(normal, normalize(toEye)));
}

vec3 rayColor(bool isTraced, float lit) {
    return isTraced ? vec3(1.0, 0.3, 0.02) * mix(0.4, 1.0, lit) : vec3(mix(0.03, 0.35, lit));
}

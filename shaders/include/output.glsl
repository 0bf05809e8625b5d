// Lighting is linear, and pictures are sRGB. An sRGB target applies the curve itself; for any
// other, such as some windows offer, it is applied here.

#include "include/noise.glsl"

vec3 fromLinear(vec3 color) {
    if (SRGB_TARGET) return color;
    color = clamp(color, 0.0, 1.0);
    return mix(1.055 * pow(color, vec3(1.0 / 2.4)) - 0.055, 12.92 * color, lessThanEqual(color, vec3(0.0031308)));
}

// For values that have to reach the picture as they are.
vec3 fromSrgb(vec3 color) {
    if (!SRGB_TARGET) return color;
    return mix(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, lessThanEqual(color, vec3(0.04045)));
}

// Adds under half a step of the 8-bit picture, so that a slow gradient rounds to fine grain, and
// not to rings. A colour that the picture can hold exactly stays as it is.
vec3 dithered(vec3 color) {
    // The slope of the sRGB curve, or a little less.
    vec3 slope = max(1.4 * sqrt(max(color, 0.0)) + 0.85 * color, 1.0 / 12.92);
    return color + slope * ((noise(gl_FragCoord.xy) - 0.5) * (0.9 / 255.0));
}

// Leaves colours alone up to a knee, so a slide keeps its own. Above it all three channels are
// scaled alike, which keeps the hue, and only far above white do they bleach.
vec3 toneMapped(vec3 color) {
    const float KNEE = 0.75;
    float peak = max(color.r, max(color.g, color.b));
    if (peak <= KNEE) return color;
    float over = peak - KNEE, mapped = KNEE + (1.0 - KNEE) * over / (over + 1.0 - KNEE);
    float excess = 0.1 * (peak - mapped);
    return mix(color * (mapped / peak), vec3(mapped), excess / (1.0 + excess));
}

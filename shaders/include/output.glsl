// Lighting is linear, and pictures are sRGB. An sRGB target applies the curve itself; for any
// other, such as some windows offer, it is applied here.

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

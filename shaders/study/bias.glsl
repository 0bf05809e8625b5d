// The classic bias, set by hand. Each term is in texels, as they measure at the receiver.

layout(constant_id = 36) const uint MANUAL_BIAS = 0; // a bit for each light

vec4 manuallyBiased(vec4 coord, vec3 bias, ShadowView view, Surface surface, vec3 toLight, float slope) {
    float texel = coord.q * view.texelSize;
    vec3 offset = toLight * (bias.x * texel + bias.y * slope) + surface.normal * bias.z * texel;
    return coord + view.textureMatrix * vec4(offset, 0.0);
}

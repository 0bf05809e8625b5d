// The alpha test. Far away, mip levels blur thin wires or leaves to a faint alpha, which a fixed
// cutoff would remove altogether. So those levels hold the share that is solid, and that share of
// the pixels is kept.

#include "include/noise.glsl"

bool isMaskedOut(vec4 uvs, float vertexAlpha) {
    if (!MASKED) return false;
    float factor = material.baseColor.a * vertexAlpha;
    if (!hasTexture(BASE_COLOR)) return factor < material.cutoff;

    vec2 uv = uvOf(BASE_COLOR, uvs);
    // The level is chosen here, by the pixel's long side. An anisotropic sampler would stay on level 0, and average it.
    vec2 texel = uv * vec2(textureSize(textures[BASE_COLOR], 0));
    float level = min(log2(max(max(length(dFdx(texel)), length(dFdy(texel))), 1e-6)), material.lastMaskLevel);
    float alpha = textureLod(textures[BASE_COLOR], uv, level).a, minified = clamp(level, 0.0, 1.0);
    // The pattern moves with each repeat of the texture, so that two layers do not keep the same pixels.
    float scattered = mix(0.02, 0.98, fract(noise(gl_FragCoord.xy) + noise(floor(uv) * 1.618)));
    return factor < material.cutoff || alpha * factor < mix(material.cutoff, scattered * factor, minified);
}

// Call it where every fragment does, since it takes derivatives.
bool isCutOut(vec4 uvs, float vertexAlpha) {
    bool isMasked = isMaskedOut(uvs, vertexAlpha);
    if (!SOLID_PART) return isMasked;
    float alpha = BLENDED ? material.baseColor.a * vertexAlpha * TEXTURE(BASE_COLOR, uvs).a : 1.0;
    return alpha * (1.0 - transmissionAt(uvs)) < SOLID || isMasked;
}

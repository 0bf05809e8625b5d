// What a material does with the light that arrives. A light of 1 turns a matte white surface
// that faces it white, so the usual 1/pi is folded into the lights.

#include "include/normal_map.glsl"
#include "include/output.glsl"

struct Appearance {
    vec3 albedo;
    float alpha;
    vec3 normal;
    vec3 toEye;
    vec3 emitted;
    float metallic;
    float roughness;
    float occlusion;
    float transmission;
};

Appearance readAppearance(Surface surface) {
    vec4 base = readBaseColor();
    vec4 packed = TEXTURE(METALLIC_ROUGHNESS, vUvs);
    return Appearance(
        base.rgb,
        base.a,
        hasTexture(NORMAL) ? normalMapped(surface.normal) : surface.normal,
        normalize(toward(frame.eye, surface.position)),
        GLOWS ? material.emissive * TEXTURE(EMISSIVE, vUvs).rgb * frame.exposure : vec3(0.0),
        material.metallic * packed.b,
        max(material.roughness * packed.g, 0.05),
        hasTexture(OCCLUSION) ? mix(1.0, TEXTURE(OCCLUSION, vUvs).r, material.occlusionStrength) : 1.0,
        transmissionAt(vUvs));
}

vec3 fresnel(vec3 headOn, float cosine) {
    float away = 1.0 - cosine, squared = away * away;
    return mix(headOn, vec3(1.0), squared * squared * away);
}

// What glass lets through, it does not scatter.
vec3 diffuse(Appearance look) {
    return look.albedo * (1.0 - look.transmission);
}

// The BRDF times N.L: Lambert's, or glTF's with GGX and height-correlated Smith shadowing.
vec3 reflected(Appearance look, vec3 toLight) {
    float nl = max(dot(look.normal, toLight), 0.0);
    if (!PBR) return diffuse(look) * nl;

    vec3 halfway = normalize(toLight + look.toEye);
    float nv = max(dot(look.normal, look.toEye), 1e-4), nh = max(dot(look.normal, halfway), 0.0);
    float alpha = look.roughness * look.roughness, alpha2 = alpha * alpha;
    float peak = nh * nh * (alpha2 - 1.0) + 1.0;
    float masking = nl * sqrt(mix(nv * nv, 1.0, alpha2)) + nv * sqrt(mix(nl * nl, 1.0, alpha2));
    float gloss = 0.5 * alpha2 / max(peak * peak * masking, 1e-12);

    float vh = clamp(dot(look.toEye, halfway), 0.0, 1.0);
    vec3 dielectric = mix(diffuse(look), vec3(gloss), fresnel(vec3(0.04), vh));
    return mix(dielectric, gloss * fresnel(look.albedo, vh), look.metallic) * nl;
}

#include "include/environment.glsl"

vec3 ambientAndEmitted(Appearance look) {
    if (UNLIT) return diffuse(look);
    vec3 own = look.emitted + (HAS_ENVIRONMENT ? fromEnvironment(look) : vec3(0.0));
    if (!PBR) return diffuse(look) * frame.ambient + own;
    // Brighter from above and from the viewer, so that shapes still read where no light falls.
    float sky = 0.75 + 0.3 * look.normal.y + 0.25 * dot(look.normal, look.toEye);
    vec3 mirrored = look.transmission * fresnel(vec3(0.04), abs(dot(look.normal, look.toEye)));
    return (diffuse(look) + mirrored) * frame.ambient * sky * look.occlusion + own;
}

// What a fragment writes, multiplied by its alpha.
vec4 toTarget(vec3 color, float alpha) {
    if (!HDR_TARGET) {
        color = PBR && !UNLIT ? toneMapped(color) : color;
        return vec4(fromLinear(dithered(color)), 1.0) * (BLENDED ? alpha : 1.0);
    }
    // Far past white, and so far short of the largest half float that every light can add as much.
    color = min(color, 250.0);
    // Each surface is dimmed by its own stretch of air. The haze pass adds what the air gives back.
    if (HAZY) color *= exp(-frame.haze * distanceFromEye(readPosition()));
    if (BLENDED) return vec4(color, 1.0) * alpha;
    // In an HDR target, alpha is the share of the pixel that is to be tone-mapped.
    return vec4(color, UNLIT ? 0.0 : 1.0);
}

// Light from all around. Each level of the picture is blurred for a rougher surface, by
// src/assets/environment.rs, and the last is what a matte one sees.

vec3 environmentToward(vec3 direction, float roughness) {
    vec2 angles = vec2(atan(direction.x, 1e-9 - direction.z), acos(clamp(direction.y, -1.0, 1.0)));
    vec2 uv = angles / vec2(6.283185, 3.141593) + vec2(0.5, 0.0);
    return textureLod(environment, uv, min(8.0 * roughness, 1.0 + 4.0 * roughness)).rgb * frame.environmentScale;
}

// What is not mirrored is left to be scattered, so a white surface returns all that it gets.
vec3 fromEnvironment(Appearance look) {
    vec3 matte = diffuse(look) * environmentToward(look.normal, 1.0);
    if (!PBR) return matte;

    // The rougher a surface, the nearer its lobe is to its normal, and the less a glancing angle adds.
    float facing = abs(dot(look.normal, look.toEye)), alpha = look.roughness * look.roughness;
    vec3 lobe = normalize(mix(reflect(-look.toEye, look.normal), look.normal, alpha) + 1e-6);
    vec3 mirrored = environmentToward(lobe, look.roughness);
    float glancing = fresnel(vec3(0.0), facing).r * (1.0 - look.roughness) * (1.0 - look.roughness);
    vec3 dielectric = mix(matte, mirrored, mix(0.04, 1.0, glancing));
    return mix(dielectric, mirrored * mix(look.albedo, vec3(1.0), glancing), look.metallic) * look.occlusion;
}

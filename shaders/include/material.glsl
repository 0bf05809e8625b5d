// One glTF material's descriptor set, mirrored in src/frame/resources/materials.rs.

// Picks one of the two UV sets and transforms it.
struct UvMapping {
    vec4 uRow;
    vec4 vRow;
    vec2 offset;
};

layout(set = MATERIAL_SET, binding = 0) uniform Material {
    vec4 baseColor;
    vec3 emissive;
    float cutoff;
    float metallic;
    float roughness;
    float normalScale;
    float occlusionStrength;
    float transmission;
    float lastMaskLevel; // the highest mip level that the base colour's sampler reads
    UvMapping mappings[TEXTURE_COUNT];
} material;

layout(set = MATERIAL_SET, binding = 1) uniform sampler2D textures[TEXTURE_COUNT];

bool hasTexture(uint slot) {
    return (TEXTURES & (1u << slot)) != 0u;
}

vec2 uvOf(uint slot, vec4 uvs) {
    return vec2(dot(material.mappings[slot].uRow, uvs), dot(material.mappings[slot].vRow, uvs))
        + material.mappings[slot].offset;
}

// White where the material has none. A macro, because the array's index has to be a constant.
#define TEXTURE(slot, uvs) (hasTexture(slot) ? texture(textures[slot], uvOf(slot, uvs)) : vec4(1.0))

// The share of a surface that is glass. Metal never is.
float transmissionAt(vec4 uvs) {
    if (!TRANSMITS) return 0.0;
    float metallic = material.metallic * TEXTURE(METALLIC_ROUGHNESS, uvs).b;
    return material.transmission * TEXTURE(TRANSMISSION, uvs).r * (1.0 - metallic);
}

// Descriptor set 1: one glTF material, mirrored in src/render/uniforms.rs.

const uint BASE_COLOR = 0, METALLIC_ROUGHNESS = 1, NORMAL = 2, OCCLUSION = 3, EMISSIVE = 4;

// Picks one of the two UV sets and transforms it.
struct UvMapping {
    vec4 uRow;
    vec4 vRow;
    vec2 offset;
};

layout(set = 1, binding = 0) uniform Material {
    vec4 baseColor;
    vec3 emissive;
    float cutoff;
    float metallic;
    float roughness;
    float normalScale;
    float occlusionStrength;
    UvMapping mappings[5];
} material;

layout(set = 1, binding = 1) uniform sampler2D textures[5];

vec2 uvOf(uint slot, vec4 uvs) {
    return vec2(dot(material.mappings[slot].uRow, uvs), dot(material.mappings[slot].vRow, uvs))
        + material.mappings[slot].offset;
}

// White where the material has none. A macro, because the array's index has to be a constant.
#define TEXTURE(slot, uvs) (has(TEXTURES, slot) ? texture(textures[slot], uvOf(slot, uvs)) : vec4(1.0))

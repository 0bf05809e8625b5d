// The scene as a ray sees it: its descriptor set, mirrored in src/frame/resources/rays/traced_scene.rs and surfaces.rs.

#include "rays/shared.glsl"

layout(set = RAY_SET, binding = 0) uniform accelerationStructureEXT casters;

layout(set = RAY_SET, binding = 1) uniform Rays {
    vec3 camera; // in the structure's own space, which stays put while the camera moves about
    uint sourceRays; // toward a source that has a size, in its penumbra
} rays;

// A ray has no vertex shader, so it reads the mesh's buffers itself, by their addresses.
layout(buffer_reference, buffer_reference_align = 4) readonly buffer Words { uint at[]; };

struct TracedTexture {
    vec4 uRow;
    vec4 vRow;
    vec2 offset;
    int index; // in `allTextures`, or -1
};

// One for each instance that a ray may pass through.
struct TracedSurface {
    vec4 baseColor;
    uvec2 indices;
    uvec2 details; // 0 if the mesh has none
    uint alphaMode;
    float cutoff;
    float metallic;
    float transmission;
    TracedTexture colorTexture;
    TracedTexture metallicTexture;
    TracedTexture transmissionTexture;
};

layout(set = RAY_SET, binding = 2) readonly buffer Surfaces { TracedSurface surfaces[]; };
layout(set = RAY_SET, binding = 3) uniform sampler2D allTextures[];

// A ray has no neighbours to choose a mip level by. `nonuniformEXT` says that fragments may differ in the index.
vec4 texelOf(TracedTexture map, vec4 uvs) {
    if (map.index < 0) return vec4(1.0);
    vec2 uv = vec2(dot(map.uRow, uvs), dot(map.vRow, uvs)) + map.offset;
    return textureLod(allTextures[nonuniformEXT(map.index)], uv, 0.0);
}

// The colour that gets through a triangle, at the point with these barycentric weights.
vec3 passedThrough(TracedSurface hit, uint triangle, vec3 weights) {
    vec4 uvs = vec4(0.0), vertexColor = vec4(1.0);
    if (hit.details != uvec2(0)) {
        Words details = Words(hit.details);
        vertexColor = vec4(0.0);
        for (uint corner = 0; corner < 3; corner++) {
            uint first = DETAIL_WORDS * Words(hit.indices).at[3 * triangle + corner];
            uvec4 uvBits = uvec4(details.at[first], details.at[first + 1],
                                 details.at[first + 2], details.at[first + 3]);
            uvs += weights[corner] * uintBitsToFloat(uvBits);
            vec4 cornerColor = vec4(unpackUnorm2x16(details.at[first + 4]), unpackUnorm2x16(details.at[first + 5]));
            vertexColor += weights[corner] * cornerColor;
        }
    }
    vec4 color = hit.baseColor * texelOf(hit.colorTexture, uvs) * vertexColor;
    float alpha = 1.0;
    if (hit.alphaMode == ALPHA_MASK) alpha = step(hit.cutoff, color.a);
    if (hit.alphaMode == ALPHA_BLEND) alpha = clamp(color.a, 0.0, 1.0);
    float metallic = hit.metallic * texelOf(hit.metallicTexture, uvs).b;
    float glass = hit.transmission * texelOf(hit.transmissionTexture, uvs).r * (1.0 - metallic);
    return alpha * (1.0 - glass) >= SOLID ? vec3(0.0) : 1.0 - alpha + alpha * glass * clamp(color.rgb, 0.0, 1.0);
}

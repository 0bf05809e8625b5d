#version 450
// A vertex goes where its texture coordinates say, so each fragment is a texel of the model's texture.

#include "bake/photograph.glsl"

layout(push_constant) uniform Strip {
    vec2 rows; // the first v that is drawn, and how far v runs from there
    float backWeight;
} strip;

layout(location = 0) in vec3 inPosition;
layout(location = 1) in vec3 inNormal;
layout(location = 2) in vec2 inUv;

layout(location = 0) out vec4 vCoord;
layout(location = 1) out vec3 vToEye;
layout(location = 2) out vec4 vNormal; // w: the weight of the back

void main() {
    gl_Position = vec4(2.0 * inUv.x - 1.0, 1.0 - 2.0 * (inUv.y - strip.rows.x) / strip.rows.y, 0.0, 1.0);
    vCoord = photograph.textureMatrix * vec4(inPosition, 1.0);
    vToEye = photograph.eye - inPosition;
    vNormal = vec4(inNormal, strip.backWeight);
}

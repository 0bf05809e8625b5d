// The vertex shader's half of surface.glsl.

#include "include/vertex.glsl"
#define VARYING out
#include "include/varyings.glsl"

// A surface is drawn once for each light, and each draw has to land on the very same depths.
invariant gl_Position;

void writeSurface(vec3 position) {
    vPosition = vec4(position, 1.0);
    if (SHARES_SAMPLES) vCentroid = vec4(position, 1.0);

    // Normals take the inverse transpose. The cofactors are that times the determinant, and need no divide.
    vec3 x = inModelRows[0].xyz, y = inModelRows[1].xyz, z = inModelRows[2].xyz;
    vec3 normal = normalize(inNormal.xyz * mat3(cross(y, z), cross(z, x), cross(x, y))) * inHandedness;
    vNormal = vec4(normal, CURVED ? inPosition.w * abs(dot(inNormal.xyz * mat3(x, y, z), normal)) : 0.0);

    if (TANGENTS) {
        vec3 tangent = inTangent.xyz * mat3(x, y, z);
        vTangent = vec4(tangent / max(length(tangent), 1e-20), inTangent.w * inHandedness);
    }
    if (TEXTURES != 0) vUvs = inUvs;
    if (COLORED) vColor = vec4(inTint, 1.0) * (VERTEX_COLORS ? inColor : vec4(1.0));
}

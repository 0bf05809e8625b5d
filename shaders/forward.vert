#version 450
// The camera's view of a vertex, and the light's.

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "include/vertex.glsl"
#define VARYING out
#include "include/varyings.glsl"
#include "study/coordinates.glsl"

void main() {
    vec4 position = vec4(worldPosition(), 1.0);
    gl_Position = frame.viewProjection * position;
    vPosition = position.xyz;

    // Projective texturing: the same transform as the line above, through the light's lens.
    if (hasBeam(FOCUS)) vBeamCoord = frame.lights[FOCUS].beamMatrix * position;
    if (hasOneView(FOCUS)) vShadowCoord = shadows.views[firstView(FOCUS)].textureMatrix * position;
    if (COORDINATES != WORLD_LINEAR) classicCoordinates(position);

    // Normals take the inverse transpose. The cofactors are that times the determinant, and need no divide.
    vec3 x = inModelRows[0].xyz, y = inModelRows[1].xyz, z = inModelRows[2].xyz;
    float handedness = inTint.w;
    vec3 normal = normalize(inNormal.xyz * mat3(cross(y, z), cross(z, x), cross(x, y))) * handedness;
    vNormal = vec4(normal, CURVED ? inPosition.w * abs(dot(inNormal.xyz * mat3(x, y, z), normal)) : 0.0);

    if (TEXTURES != 0) vUvs = inUvs;
    if (COLORED) vColor = vec4(inTint.rgb, 1.0) * (VERTEX_COLORS ? inColor : vec4(1.0));
}

#version 460
// forward.vert, with one more output: how far rounding can move the vertex.

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "include/light.glsl"
#include "include/surface_out.glsl"

layout(location = 8) centroid out vec3 vMagnitude;

void main() {
    vec4 position = vec4(worldPosition(), 1.0);
    gl_Position = frame.viewProjection * position;
    if (HAS_BEAM) vBeamCoord = light.beamMatrix * position;
    if (SHADOW_VIEWS == ONE_VIEW) vShadowCoord = light.views[0].textureMatrix * position;
    writeSurface(position.xyz);

    // The error of a sum grows with its terms, however small the result is. Each axis has its own, so
    // a wide floor is still sure of its height.
    mat3x4 sizes = mat3x4(abs(inModelRows[0]), abs(inModelRows[1]), abs(inModelRows[2]));
    vMagnitude = vec4(abs(inPosition.xyz), 1.0) * sizes;
}

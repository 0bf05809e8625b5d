#version 450
// Puts each vertex through the camera's matrix, and through the light's two texture matrices.

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "include/light.glsl"
#include "include/surface_out.glsl"

void main() {
    vec4 position = vec4(worldPosition(), 1.0); // after the model matrix, with the camera at the origin
    gl_Position = frame.viewProjection * position;

    // Projective texturing: the same transform as the line above, through the light's lens.
    // (s, t, r, q) is linear in position, so it interpolates exactly. s/q and t/q are not linear,
    // which is why the divide waits for the fragment shader.
    if (HAS_BEAM) vBeamCoord = light.beamMatrix * position;
    if (SHADOW_VIEWS == ONE_VIEW) vShadowCoord = light.views[0].textureMatrix * position;

    writeSurface(position.xyz); // the normal, colour and UVs, for the material
}

// Where a fragment is, and which way it faces.

#include "include/material.glsl"
#include "include/mask.glsl"
#define VARYING in
#include "include/varyings.glsl"
#include "include/msaa.glsl"

struct Surface {
    vec3 position;
    vec3 normal; // interpolated
    vec3 faceNormal; // the triangle's own, which is what the depth map recorded
    float bulge; // how far the smooth surface may rise above the triangle
    vec3 shift; // how far MSAA has moved `position` from the pixel's centre
};

vec3 readPosition() {
    return vPosition.xyz / vPosition.w;
}

// How position changes across the screen, scaled to about 1 so that products stay in a float's range.
mat2x3 positionDerivatives() {
    vec3 position = readPosition();
    return mat2x3(dFdx(position), dFdy(position)) * (1.0 / (dot(fwidth(position), vec3(1.0)) + 1e-30));
}

Surface readSurface() {
    vec3 shift = SHARES_SAMPLES ? shiftIntoView(readPosition()) : vec3(0.0), position = readPosition() + shift;
    vec3 normal = normalize(gl_FrontFacing ? vNormal.xyz : -vNormal.xyz);
    if (!CURVED) return Surface(position, normal, normal, 0.0, shift);
    mat2x3 along = positionDerivatives();
    vec3 face = cross(along[1], along[0]);
    return Surface(position, normal, dot(face, face) > 1e-20 ? normalize(face) : normal, vNormal.w, shift);
}

vec4 readBaseColor() {
    return material.baseColor * TEXTURE(BASE_COLOR, vUvs) * (COLORED ? vColor : vec4(1.0));
}

bool isHole() {
    return isCutOut(vUvs, VERTEX_COLORS ? vColor.a : 1.0);
}

// The three places where texture coordinates can start. All give the same (s, t, r, q): only the
// work is split differently between the matrix and the point.

const uint WORLD_LINEAR = 0, OBJECT_LINEAR = 1, EYE_LINEAR = 2;
layout(constant_id = 28) const uint COORDINATES = WORLD_LINEAR;

// Object-linear: the texture matrices times each object's model matrix.
// Eye-linear: the texture matrices times the inverse of the camera's view.
layout(push_constant) uniform Classic {
    mat4 beamMatrix;
    mat4 shadowMatrix;
} classic;

void classicCoordinates(vec4 worldPosition) {
    vec4 point = COORDINATES == OBJECT_LINEAR ? vec4(inPosition.xyz, 1.0) : frame.view * worldPosition;
    vBeamCoord = classic.beamMatrix * point;
    vShadowCoord = classic.shadowMatrix * point;
}

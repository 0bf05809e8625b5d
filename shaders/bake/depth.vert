#version 450
// What the photograph's camera saw, as depth alone: the shadow map of a projector in its place.

#include "bake/photograph.glsl"

layout(location = 0) in vec3 inPosition;

void main() {
    gl_Position = photograph.viewProjection * vec4(inPosition, 1.0);
}

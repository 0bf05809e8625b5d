#version 450
// Distance along the camera's axis.

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "include/surface.glsl"
#include "include/output.glsl"
#include "study/false_color.glsl"

layout(push_constant) uniform Scale {
    float near;
    float far;
} scale;

layout(location = 0) out vec4 outColor;

void main() {
    float depth = dot(readPosition(), frame.forward);
    outColor = vec4(vec3(depth), 1.0);
    if (FALSE_COLOR) outColor.rgb = falseColor(depth, scale.near, scale.far);
    if (isHole()) discard;
}

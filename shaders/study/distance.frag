#version 450
// Distance along the camera's axis.

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "include/surface.glsl"
#include "include/output.glsl"

layout(constant_id = 51) const bool FALSE_COLOR = true;

layout(push_constant) uniform Scale {
    float near;
    float far;
} scale;

layout(location = 0) out vec4 outColor;

// sRGB, from yellow at 0 through red and purple to blue at 1. src/study/legend.rs has the same.
vec3 ramp(float share) {
    return vec3(0.5, 0.5, 0.45) + vec3(0.5, 0.45, 0.25) * cos(vec3(3.0, 4.3, 4.0) * share + vec3(-0.5, 0.1, 1.6));
}

void main() {
    float depth = dot(readPosition(), frame.forward);
    outColor = vec4(vec3(depth), 1.0);
    // Equal ratios get equal steps, so a floor that runs to the horizon leaves colours for what is near.
    if (FALSE_COLOR) outColor.rgb = fromSrgb(ramp(clamp(log(depth / scale.near) / log(scale.far / scale.near), 0.0, 1.0)));
    if (isHole()) discard;
}

// The frame's descriptor set, mirrored in src/frame/resources/frame_set.rs. Positions are relative to the
// camera, so that they are small where precision shows.

layout(set = FRAME_SET, binding = 0) uniform Frame {
    mat4 viewProjection;
    mat4 view;
    vec4 eye; // the origin; for an orthographic camera the direction to it, with w = 0
    vec3 forward;
    float exposure;
    vec3 ambient; // times exposure
    float environmentScale;
    vec2 atlasTexel; // 1 / the atlas's size
    float windowHeight; // of the camera's view: at a depth of 1, if it has perspective
    float haze; // the share of light that the air scatters in one unit of length
} frame;

// Every light's shadow maps, twice: to be compared with, and to be read.
layout(set = FRAME_SET, binding = 1) uniform sampler2DShadow shadowAtlas;
layout(set = FRAME_SET, binding = 2) uniform sampler2D depthAtlas;
// At half the size, for the filters that read moments.
layout(set = FRAME_SET, binding = 3) uniform sampler2D momentAtlas;
// With glass: the colour that it lets through, tile for tile.
layout(set = FRAME_SET, binding = 4) uniform sampler2D tintAtlas;
layout(set = FRAME_SET, binding = 5) uniform sampler2D environment;
layout(set = FRAME_SET, binding = 6) uniform sampler2D contactDepth;

// From `position` to a point, or along a direction if its w is 0.
vec3 toward(vec4 point, vec3 position) {
    return point.xyz - position * point.w;
}

float distanceFromEye(vec3 position) {
    return frame.eye.w == 0.0 ? dot(position, frame.forward) : length(position);
}

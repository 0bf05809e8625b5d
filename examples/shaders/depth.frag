#version 450

layout(set = 0, binding = 1) uniform sampler2D slide;
layout(set = 0, binding = 2) uniform sampler2D map;

layout(location = 0) in vec4 coord;
layout(location = 1) in float shade;
layout(location = 0) out vec4 color;

void main() {
    vec3 light = textureProj(slide, coord).rgb;
    // NEW: the depth map is a slide like any other. What the cube hides takes the cube's depth.
    // The power only adds contrast.
    light *= pow(textureProj(map, coord).r, 2.5);
    bool inBeam = all(greaterThan(coord.st, vec2(0.0))) && all(lessThan(coord.st, vec2(coord.q)));
    color = vec4(shade * (0.04 + (inBeam ? 0.9 * light : vec3(0.0))), 1.0);
}

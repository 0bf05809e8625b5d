#version 450

layout(set = 0, binding = 1) uniform sampler2D slide;

layout(location = 0) in vec4 coord;
layout(location = 1) in float shade;
layout(location = 0) out vec4 color;

void main() {
    // The same as texture(slide, coord.st / coord.q).
    vec3 light = textureProj(slide, coord).rgb;
    // 0 < s/q < 1, tested before the divide so that it also fails behind the projector.
    bool inBeam = all(greaterThan(coord.st, vec2(0.0))) && all(lessThan(coord.st, vec2(coord.q)));
    color = vec4(shade * (0.04 + (inBeam ? 0.9 * light : vec3(0.0))), 1.0);
}

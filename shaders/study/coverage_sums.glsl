// Reads what coverage.frag has added up.

#include "include/constants.glsl"

layout(set = PICTURE_SET, binding = 0) uniform sampler2D sums;

layout(push_constant) uniform Scale {
    vec2 legend; // the numbers at its two ends
    vec2 probed; // a pixel
    float typicalLux;
    float typicalPixel;
    float sceneSize;
} scale;

// Lux, pixel size, the number of projectors, and the depth from the camera, which is 0 for the background.
vec4 coverageAt(vec2 pixel) {
    vec4 sum = texelFetch(sums, ivec2(pixel), 0);
    float pixelSize = sum.a > 0.0 ? scale.typicalPixel / sum.a : 0.0;
    return vec4(sum.r * scale.typicalLux, pixelSize, sum.g, sum.b * scale.sceneSize);
}

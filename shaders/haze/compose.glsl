// Scales the haze up, and adds it to the picture.

#include "haze/rays.glsl"

layout(set = PICTURE_SET, binding = 0) uniform sampler2D blurred;
layout(location = 0) in vec2 vUv;
layout(location = 0) out vec4 outColor;

void main() {
    Ray ray = cameraRay(gl_FragCoord.xy, SAMPLE_INDEX);
    ivec2 size = textureSize(blurred, 0);
    vec2 texel = gl_FragCoord.xy / haze.shrink;
    vec4 blended = textureLod(blurred, texel / vec2(size), 0.0);

    // At an object's edge that blend would be a halo, so there only the texels over this surface count.
    float own = nearness(ray);
    int taps = abs(blended.a - own) > 0.01 * own ? 9 : 0;
    vec4 sum = vec4(blended.rgb, 1.0) * 1e-20;
    for (int tap = 0; tap < taps; tap++) {
        ivec2 place = clamp(ivec2(texel) + ivec2(tap % 3, tap / 3) - 1, ivec2(0), size - 1);
        vec4 other = texelFetch(blurred, place, 0);
        vec2 away = vec2(place) + 0.5 - texel;
        sum += vec4(other.rgb, 1.0) * likeness(own, other.a) / (0.5 + dot(away, away));
    }

    // The forward pass has dimmed each surface, and the background colour takes the place of the light that was lost.
    // The air in front of the first pane adds its whole share, and the air behind it only what the panes let through.
    // Where a ray meets nothing, the image already holds the background.
    vec2 lost = 1.0 - exp(-haze.density * vec2(ray.firstPane, ray.meetsNothing ? 0.0 : ray.end));
    outColor = vec4(sum.rgb / sum.a + haze.background * mix(vec3(lost.x), vec3(lost.y), ray.passed), 1.0);
}

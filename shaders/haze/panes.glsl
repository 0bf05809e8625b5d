// Draws the panes, which are the glass and the blended surfaces, from the camera. Blending multiplies the colours that
// they let through, and keeps the nearness of the nearest pane in alpha.

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "include/surface.glsl"
#include "glass/passed.glsl"
#include "haze/likeness.glsl"

layout(push_constant) uniform Panes {
    float scale; // as in rays.glsl
} panes;

#ifdef MSAA
layout(set = PICTURE_SET, binding = 0) uniform sampler2DMS cameraDepth;
#else
layout(set = PICTURE_SET, binding = 0) uniform sampler2D cameraDepth;
#endif

layout(location = 0) out vec4 outPane;

void main() {
    vec3 passed = passedBy(readBaseColor(), transmissionAt(vUvs));
    outPane = vec4(passed, max(panes.scale / (panes.scale + distanceFromEye(readPosition())), LEAST_NEARNESS));
    // The depths may have several samples and this image has one, so the test is made here.
    bool isHidden = gl_FragCoord.z < texelFetch(cameraDepth, ivec2(gl_FragCoord.xy), 0).r;
    if (isHole() || isHidden || all(greaterThan(passed, vec3(0.995)))) discard;
}

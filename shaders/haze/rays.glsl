// The camera's rays, and where each ends. The constants are mirrored in src/frame/passes/haze/mod.rs.

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "haze/likeness.glsl"

layout(push_constant) uniform Haze {
    vec3 background;
    float density;
    vec2 topLeft; // on the camera's window
    vec2 perPixel;
    vec2 depthRange;
    ivec2 lastPixel;
    ivec4 paneArea; // its first pixel, and the one past its last
    float forward; // Henyey-Greenstein g
    float scale; // a distance that is typical of the picture
    float farthest; // where a ray that meets nothing ends
    int shrink; // pixels to a side of one texel of the haze
    uint hasLinearDepth; // the study switch
    int mostSteps;
} haze;

layout(constant_id = 52) const bool HAS_PANES = false; // anything that can be seen through

#ifdef MSAA
const int SAMPLES = int(MSAA_SAMPLES);
layout(set = CAMERA_DEPTH_SET, binding = 0) uniform sampler2DMS cameraDepth;
#else
const int SAMPLES = 1;
layout(set = CAMERA_DEPTH_SET, binding = 0) uniform sampler2D cameraDepth;
#endif
layout(set = CAMERA_DEPTH_SET, binding = 1) uniform sampler2D panes; // from panes.glsl

struct Ray {
    vec3 origin;
    vec3 direction;
    float end;
    bool meetsNothing;
    float firstPane; // or its end, if there is none
    vec3 passed; // by all its panes
};

// Through a place in the picture, in pixels.
Ray cameraRay(vec2 place, int sampleIndex) {
    float depth = texelFetch(cameraDepth, ivec2(place), sampleIndex).r;
    float near = haze.depthRange.x, far = haze.depthRange.y;
    vec2 onWindow = haze.topLeft + haze.perPixel * place;
    vec3 across = vec3(onWindow, 0.0) * mat3(frame.view);
    Ray ray = Ray(across, frame.forward, mix(far, near, depth), depth == 0.0, 0.0, vec3(1.0));
    if (frame.eye.w != 0.0) {
        float slant = length(vec3(onWindow, 1.0));
        ray.origin = vec3(0.0);
        ray.direction = (frame.forward + across) / slant;
        ray.end = slant * near * far / mix(near, far, depth);
    }
    ray.end = ray.meetsNothing ? haze.farthest : min(ray.end, haze.farthest);
    vec4 pane = vec4(1.0, 1.0, 1.0, 0.0);
    bool isInArea = all(greaterThanEqual(place, vec2(haze.paneArea.xy)))
                 && all(lessThan(place, vec2(haze.paneArea.zw)));
    if (HAS_PANES && isInArea) pane = texelFetch(panes, ivec2(place), 0);
    ray.firstPane = pane.a > 0.0 ? min(haze.scale / pane.a - haze.scale, ray.end) : ray.end;
    ray.passed = pane.rgb;
    return ray;
}

// From 1 at the eye toward 0. It travels in alpha, so that later passes can tell one surface, or pane, from another.
float nearness(Ray ray) {
    vec2 both = haze.scale / (haze.scale + vec2(ray.firstPane, ray.end));
    return max(0.5 * (both.x + both.y), LEAST_NEARNESS);
}

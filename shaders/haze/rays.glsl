// The camera's rays, and where each ends. The constants are mirrored in src/frame/passes/haze/mod.rs.

#include "include/constants.glsl"
#include "include/frame.glsl"

layout(push_constant) uniform Haze {
    vec3 background;
    float density;
    vec2 topLeft; // on the camera's window
    vec2 perPixel;
    vec2 depthRange;
    ivec2 lastPixel;
    float forward; // Henyey-Greenstein g
    float scale; // a distance that is typical of the picture
    float farthest; // where a ray that meets nothing ends
    int shrink; // pixels to a side of one texel of the haze
    uint hasLinearDepth; // the study switch
} haze;

#ifdef MSAA
layout(set = CAMERA_DEPTH_SET, binding = 0) uniform sampler2DMS cameraDepth;
#else
layout(set = CAMERA_DEPTH_SET, binding = 0) uniform sampler2D cameraDepth;
#endif

struct Ray {
    vec3 origin;
    vec3 direction;
    float end;
    bool meetsNothing;
};

// Through a place in the picture, in pixels.
Ray cameraRay(vec2 place, int sampleIndex) {
    float depth = texelFetch(cameraDepth, ivec2(place), sampleIndex).r;
    float near = haze.depthRange.x, far = haze.depthRange.y;
    vec2 onWindow = haze.topLeft + haze.perPixel * place;
    vec3 across = vec3(onWindow, 0.0) * mat3(frame.view);
    Ray ray = Ray(across, frame.forward, mix(far, near, depth), depth == 0.0);
    if (frame.eye.w != 0.0) {
        float slant = length(vec3(onWindow, 1.0));
        ray = Ray(vec3(0.0), (frame.forward + across) / slant, slant * near * far / mix(near, far, depth), depth == 0.0);
    }
    ray.end = ray.meetsNothing ? haze.farthest : min(ray.end, haze.farthest);
    return ray;
}

// From 1 at the eye toward 0. It travels in alpha, so that later passes can tell one surface from another.
float nearness(Ray ray) {
    return max(haze.scale / (haze.scale + ray.end), 0.01);
}

// The uniforms of descriptor set 0, mirrored in src/render/uniforms.rs. Positions are relative to
// the camera, so that they are small where precision shows.

struct Light {
    mat4 beamMatrix; // the texture matrix of the whole beam, which is the slide's
    vec4 position; // for a sun, the direction to it, with w = 0
    vec3 color; // times intensity and exposure
    float throwSquared; // where the colour holds; 0 for no inverse-square law
    vec4 cascadeEnds;
    vec3 bias; // set by hand: constant, slope and normal terms
    float inverseRange;
    vec2 cone; // a spot's soft edge: see `fading`
    vec2 greyRange; // the depths shown as black and white
    float sourceRadius;
};

struct ShadowView {
    mat4 textureMatrix; // tile x scale-and-bias x projection x view
    vec4 tile; // where a lookup may be centred: min s, min t, max s, max t
    vec3 texelRight; // the edges of one texel in the world, where q = 1
    float texelSize;
    vec3 texelUp;
    float roundingError;
    vec2 depthRange; // near and far
    float widestPenumbra;
    float depthScale; // what r gains as a point goes all the way to the light, or one unit toward a sun
};

layout(set = 0, binding = 0) uniform Frame {
    mat4 viewProjection;
    mat4 view;
    vec4 eye; // the origin; for an orthographic camera the direction to it, with w = 0
    vec3 forward;
    float exposure;
    vec3 ambient; // times exposure
    vec2 atlasTexel; // 1 / the atlas's size
    Light lights[32];
} frame;

layout(set = 0, binding = 1) uniform Shadows {
    ShadowView views[128];
} shadows;

// From `position` to a point, or along a direction if its w is 0.
vec3 toward(vec4 point, vec3 position) {
    return point.xyz - position * point.w;
}

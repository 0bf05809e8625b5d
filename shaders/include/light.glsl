// One light: its descriptor set, mirrored in src/frame/resources/light_sets.rs, and the two lookups.

struct ShadowView {
    mat4 textureMatrix; // tile x scale-and-bias x projection x view
    vec4 tile; // where a lookup may be centred: min s, min t, max s, max t
    vec4 region; // what a cascade answers for: its centre and half its size, in the first view's s and t
    vec3 texelRight; // the edges of one texel in the world, where q = 1
    float texelSize;
    vec3 texelUp;
    float roundingError;
    vec2 depthRange; // near and far
    float widestPenumbra;
    float depthScale; // what r gains as a point goes all the way to the light, or one unit toward a sun
    uint hasGlass;
};

layout(set = LIGHT_SET, binding = 0) uniform Light {
    mat4 beamMatrix; // the texture matrix of the whole beam, which is the slide's
    vec4 position; // for a sun, the direction to it, with w = 0
    vec3 color; // times intensity and exposure
    float throwSquared; // where the colour holds; 0 for no inverse-square law
    vec2 cone; // where a spot's soft edge starts and ends
    float inverseRange;
    float sourceRadius;
    vec3 manualBias; // constant, slope and normal terms, for study
    float filterReach; // in texels, which the automatic bias has to clear; 0 if the bias is manual
    uint cascadeCount;
    ShadowView views[MAX_VIEWS_PER_LIGHT]; // a projector or spot seldom has more than one
} light;

layout(set = LIGHT_SET, binding = 1) uniform sampler2D slidePicture;

// Far outside the beam s/q and t/q run to infinity, and an anisotropic filter can take minutes
// over such a footprint. Holding them near the slide changes nothing inside it.
vec4 heldNearSlide(vec4 coord) {
    float q = max(coord.q, 1e-30);
    return vec4(clamp(coord.st, -0.25 * q, 1.25 * q), coord.p, q);
}

// The colour that the beam carries. textureProj divides s and t by q, and takes its mip level
// from how the quotients differ between neighbouring fragments.
vec3 slide(vec4 coord) {
    return textureProj(slidePicture, heldNearSlide(coord)).rgb;
}

// Tested before the divide, so that it fails behind the light too, where q < 0.
bool inTile(ShadowView view, vec4 coord) {
    return all(greaterThan(coord.st, view.tile.xy * coord.q)) && all(lessThan(coord.st, view.tile.zw * coord.q));
}

// An offset has to be multiplied by q to survive the divide.
vec4 shifted(vec4 coord, vec2 texels) {
    return vec4(coord.st + texels * frame.atlasTexel * coord.q, coord.pq);
}

// The share of the light that no caster stops. On a compare sampler, textureProj divides r (which
// GLSL calls p) by q too. The sampler compares that with the four depths around (s/q, t/q), and
// blends the four results. Four such lookups, half a texel each way, weigh 3x3 texels as a tent.
float shadow(vec4 coord) {
    // Beyond a far plane set by hand, r is negative, and would fail even against an empty map.
    coord.p = max(coord.p, 0.0);
    float lit = textureProj(shadowAtlas, shifted(coord, vec2(-0.5, -0.5)))
              + textureProj(shadowAtlas, shifted(coord, vec2(0.5, -0.5)))
              + textureProj(shadowAtlas, shifted(coord, vec2(-0.5, 0.5)))
              + textureProj(shadowAtlas, shifted(coord, vec2(0.5, 0.5)));
    // The map is fitted to where shadows can fall, so all else is lit.
    return inTile(light.views[0], coord) ? lit / 4.0 : 1.0;
}

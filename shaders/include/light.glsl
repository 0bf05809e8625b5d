// One light's descriptor set, which src/frame/resources/light_sets.rs fills, and the two lookups.

// One shadow map. The two lookups below need only its first two fields.
struct ShadowView {
    mat4 textureMatrix; // tile x scale-and-bias x projection x view
    vec4 tile; // the part of the atlas in which a lookup may be centred: min s, min t, max s, max t
    vec4 region; // the area that a cascade covers: its centre and half its size, in the first view's s and t
    vec3 texelRight; // with texelUp, the edges of one texel in the world, where q = 1
    float texelSize;
    vec3 texelUp;
    float roundingError;
    vec2 depthRange; // near and far
    float widestPenumbra;
    float depthScale; // how much r grows as a point moves all the way to the light, or one unit toward a sun
    uint hasGlass;
};

layout(set = LIGHT_SET, binding = 0) uniform Light {
    mat4 beamMatrix; // the texture matrix of the whole beam, which is the slide's
    vec4 position; // for a sun, the direction to it, with w = 0
    vec3 color; // times intensity and exposure
    float throwSquared; // the squared distance at which `color` applies; 0 turns the inverse-square law off
    vec2 cone; // where a spot's soft edge starts and ends
    float inverseRange;
    float sourceRadius;
    vec3 manualBias; // the constant, slope and normal terms of a bias that is set by hand
    float filterReach; // the filter's radius in texels, for the automatic bias; 0 if the bias is set by hand
    uint cascadeCount;
    ShadowView views[MAX_VIEWS_PER_LIGHT]; // a projector or spot seldom has more than one
} light;

layout(set = LIGHT_SET, binding = 1) uniform sampler2D slidePicture;

// Far outside the beam s/q and t/q run to infinity, and a software driver's anisotropic filter can take
// minutes over such a footprint. Clamping them near the slide changes nothing inside the beam.
vec4 heldNearSlide(vec4 coord) {
    float q = max(coord.q, 1e-30);
    return vec4(clamp(coord.st, -0.25 * q, 1.25 * q), coord.p, q);
}

// The colour that the beam carries. textureProj divides s and t by q, and takes its mip level
// from how the quotients differ between neighbouring fragments.
vec3 slide(vec4 coord) {
    return textureProj(slidePicture, heldNearSlide(coord)).rgb;
}

// Whether a point falls in the view's tile. The test is made before the divide, so that it also fails
// behind the light, where q < 0.
bool inTile(ShadowView view, vec4 coord) {
    return all(greaterThan(coord.st, view.tile.xy * coord.q)) && all(lessThan(coord.st, view.tile.zw * coord.q));
}

// Moves a lookup by some texels. The offset is multiplied by q, because textureProj will divide it by q.
vec4 shifted(vec4 coord, vec2 texels) {
    return vec4(coord.st + texels * frame.atlasTexel * coord.q, coord.pq);
}

// The fraction of the light that no caster blocks, by percentage-closer filtering (PCF).
// On a sampler2DShadow, textureProj also divides r (which GLSL calls p) by q. The sampler compares r/q with the
// four depths around (s/q, t/q), and blends the four results. Four such lookups, half a texel to each side,
// cover 3x3 texels and give the middle ones the most weight.
float shadow(vec4 coord) {
    // Beyond a far plane set by hand, r is negative, and would fail even against an empty map.
    coord.p = max(coord.p, 0.0);
    float lit = textureProj(shadowAtlas, shifted(coord, vec2(-0.5, -0.5)))
              + textureProj(shadowAtlas, shifted(coord, vec2(0.5, -0.5)))
              + textureProj(shadowAtlas, shifted(coord, vec2(-0.5, 0.5)))
              + textureProj(shadowAtlas, shifted(coord, vec2(0.5, 0.5)));
    // The map is fitted to where shadows can fall, so everything outside it is lit.
    return inTile(light.views[0], coord) ? lit / 4.0 : 1.0;
}

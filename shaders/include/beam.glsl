// Projective texturing: whether a light's beam holds a point, and the colour that it carries there.

layout(set = 0, binding = 4) uniform sampler2D slides[8];

vec3 directionTo(uint light, Surface surface) {
    vec3 position = frame.lights[light].position.xyz;
    return has(SUNS, light) ? position : normalize(position - surface.position);
}

// There are too few varyings for every light. The same product per fragment gives the same result.
vec4 beamCoord(uint light, Surface surface) {
    return light == FOCUS ? vBeamCoord : frame.lights[light].beamMatrix * vec4(surface.position, 1.0);
}

// How far (s, t) is from the beam's axis, in a measure that reaches q at its edge.
float offAxis(uint light, vec4 coord) {
    vec2 centered = 2.0 * coord.st - coord.q;
    return has(SPOTS, light) ? length(centered) : max(abs(centered.x), abs(centered.y));
}

// The edge is cut here rather than by the sampler, whose border would blur with each mip level.
bool inBeam(uint light, vec4 coord, Surface surface) {
    float reach = distance(frame.lights[light].position.xyz, surface.position) * frame.lights[light].inverseRange;
    // Nothing is less than a q below zero, so this is also the guard against reverse projection.
    return (!hasBeam(light) || offAxis(light, coord) < guarded(coord).q) && (!has(FADING, light) || reach < 1.0);
}

// `function(slides[i], coord)` for the light's slide. Indexing by a variable is an optional feature,
// so each bit of the index picks between constants.
#define WITH_SLIDE_OF(light, function, coord) \
    (has(SLIDE_BIT_2, light) ? OF_FOUR(4, light, function, coord) : OF_FOUR(0, light, function, coord))
#define OF_FOUR(first, light, function, coord) \
    (has(SLIDE_BIT_1, light) ? OF_TWO(first + 2, light, function, coord) : OF_TWO(first, light, function, coord))
#define OF_TWO(first, light, function, coord) \
    (has(SLIDE_BIT_0, light) ? function(slides[first + 1], coord) : function(slides[first], coord))

vec3 slide(uint light, vec4 coord) {
    if (!has(WITH_SLIDE, light)) return vec3(1.0);
    // Far outside the beam the quotients run to infinity, and an anisotropic filter can take
    // minutes over such a footprint. Holding them near the slide changes nothing inside it.
    coord = guarded(coord);
    coord.q = max(coord.q, 1e-30);
    coord.st = clamp(coord.st, -0.25 * coord.q, 1.25 * coord.q);
    if (DIVIDE_BY_HAND) return WITH_SLIDE_OF(light, texture, coord.st / coord.q).rgb;
    // textureProj divides s and t by q, and takes its mip level from the quotients.
    return WITH_SLIDE_OF(light, textureProj, coord).rgb;
}

// What distance, and the edge of the beam, take from the light.
float fading(uint light, vec4 coord, Surface surface) {
    float away = distance(frame.lights[light].position.xyz, surface.position);
    float share = 1.0;
    if (has(FADING, light)) {
        float throwSquared = frame.lights[light].throwSquared;
        float reach = away * frame.lights[light].inverseRange;
        share = throwSquared > 0.0 ? min(throwSquared / (away * away), 1e4) : 1.0;
        share *= 1.0 - reach * reach * reach * reach;
    }
    if (has(SPOTS, light)) {
        // In proportion to the tangent of half the angle off the axis. Unlike the usual cosine,
        // that is precise for a 1 degree cone and still even for one of 179.
        float angle = offAxis(light, coord) / (abs(coord.q) + away);
        share *= 1.0 - smoothstep(frame.lights[light].cone.x, frame.lights[light].cone.y, angle);
    } else if (has(PROJECTORS, light)) {
        // MSAA does not smooth an edge that is made in a shader, so it fades over the last pixel.
        float inside = guarded(coord).q - offAxis(light, coord);
        share *= clamp(inside / max(fwidth(inside), 1e-30), 0.0, 1.0);
    }
    return share;
}

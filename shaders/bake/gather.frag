#version 450
// What one photograph shows of one texel, and how far to trust it. These are forward.frag's two lookups: the photograph
// is the slide, and the depth compare asks whether the camera saw this point. docs/baking.md has the maths.

#include "bake/photograph.glsl"

layout(set = 0, binding = 1) uniform sampler2D picture;
// The depth map twice: to be compared with, and to be read.
layout(set = 0, binding = 2) uniform sampler2DShadow shadowMap;
layout(set = 0, binding = 3) uniform sampler2D depthMap;

layout(location = 0) in vec4 vCoord; // (s, t, r, q) in the pinhole
layout(location = 1) in vec3 vToEye;
layout(location = 2) in vec4 vNormal;

layout(location = 0) out vec4 outColor;
layout(location = 1) out float outWeight;

// Below this cosine, a pixel is smeared over more than twenty times its width.
const float GRAZING = 0.05;
// The share of the photograph's shorter side over which its border fades.
const float BORDER = 0.05;
// A neighbour that is this many times farther from the surface's plane than from the point is across an edge.
const float STEEPEST = 3.0;
// What is left of the weight for each tap across an edge, and at least at the border. A texel that no other
// photograph shows is still better off with this one.
const float PER_TAP = 0.3, LEAST_FADE = 1e-3;
// Directions a golden angle apart, from a third of the reach out to all of it.
const vec2 TAPS[8] = vec2[](vec2(0.35, 0.0), vec2(-0.33, 0.3), vec2(0.05, -0.53), vec2(0.38, 0.5),
                            vec2(-0.71, -0.13), vec2(0.69, -0.44), vec2(-0.24, 0.88), vec2(-0.46, -0.89));

// The mean of the photograph over one texel, whose two edges are the columns of `footprint`, in pixels. One mip level
// would blur a long, thin footprint across as much as along, so that takes up to four taps in a row.
vec4 colorOver(vec4 inImage, mat2 footprint, vec2 size) {
    vec2 lengths = vec2(length(footprint[0]), length(footprint[1]));
    vec2 along = lengths.x > lengths.y ? footprint[0] : footprint[1];
    float longer = max(lengths.x, lengths.y), shorter = max(min(lengths.x, lengths.y), 1.0);
    float taps = clamp(round(longer / shorter), 1.0, 4.0);
    // Half a level sharper than usual, since texels are filtered again when the model is drawn.
    float level = log2(max(shorter, longer / taps)) - 0.5;
    vec4 sum = vec4(0.0);
    for (float tap = 0.5; tap < taps; tap++) {
        vec2 offset = (tap / taps - 0.5) * along / size;
        sum += textureProjLod(picture, inImage + vec4(offset * inImage.q, 0.0, 0.0), level);
    }
    return sum / taps;
}

// Near an edge, a small error in the model or the camera gives a texel the colour of what is behind or in front.
// `slope` is the share by which the plane's depth changes from one texel of the map to the next.
float awayFromEdges(vec2 slope, float reach, float slack) {
    vec3 own = vCoord.stp / vCoord.q;
    ivec2 size = textureSize(depthMap, 0);
    float perTexel = STEEPEST * length(photograph.texelRight), fade = 1.0;
    for (int tap = 0; tap < TAPS.length(); tap++) {
        vec2 offset = TAPS[tap] * reach;
        float stored = texelFetch(depthMap, clamp(ivec2(own.st * vec2(size) + offset), ivec2(0), size - 1), 0).r;
        float rise = dot(slope, offset);
        float allowed = slack + perTexel * length(offset) + 0.5 * abs(rise);
        fade *= mix(1.0, PER_TAP, smoothstep(allowed, 2.0 * allowed, abs(stored / own.p - 1.0 - rise)));
    }
    return fade;
}

// The weight also falls near the edge of a photograph's mask, where the filter would mix in the hidden colours.
float awayFromMask(vec4 inImage, float alpha) {
    float wider = textureProj(picture, inImage, 2.5).a;
    return smoothstep(0.95, 1.0, alpha) * max(pow(wider, 16.0), LEAST_FADE);
}

void main() {
    float away = length(vToEye);
    vec3 toEye = vToEye / away;
    // The UV layout may be mirrored, and then its triangles face away.
    vec3 face = normalize(cross(normalize(dFdy(vToEye)), normalize(dFdx(vToEye)))) * (gl_FrontFacing ? 1.0 : -1.0);
    float facing = dot(face, toEye);

    // The first lookup reads the photograph.
    vec4 inImage = throughLens(photograph.lens, vCoord);
    inImage = vec4(clamp(inImage.st, -0.25 * abs(inImage.q), 1.25 * abs(inImage.q)), 0.0, max(abs(inImage.q), 1e-30));
    vec2 size = vec2(textureSize(picture, 0)), pixel = size * inImage.st / inImage.q;
    mat2 footprint = mat2(dFdx(pixel), dFdy(pixel));
    vec4 color = colorOver(inImage, footprint, size);

    // The second lookup is the depth compare. Depth is reversed, so a larger r is nearer. The bias raises r by as much
    // as the surface's plane rises over the texels that are compared.
    vec2 slope = vec2(dot(face, photograph.texelRight), dot(face, photograph.texelDown)) * vCoord.q / (-facing * away);
    float slack = abs(slope.x) + abs(slope.y) + 2.0 * length(photograph.texelRight)
                + photograph.roundingError / abs(facing * away);
    float seen = textureProj(shadowMap, vec4(vCoord.st, vCoord.p * (1.0 + slack), vCoord.q));

    // How many pixels fall on this texel. That takes in distance, slant, focal length and distortion.
    float pixels = abs(determinant(footprint));
    float squareness = abs(dot(normalize(vNormal.xyz), toEye));
    vec2 inside = min(pixel, size - pixel);
    float border = min(inside.x, inside.y) / (BORDER * min(size.x, size.y));
    float weight = pixels * pow(max(squareness, GRAZING), 3.0) * clamp(border * border, LEAST_FADE, 1.0);
    if (photograph.hasAlpha != 0) weight *= awayFromMask(inImage, color.a);
    if (facing < 0.0) weight *= vNormal.w;

    // Where layouts overlap, a triangle that was not seen must not wipe out one that was.
    if (!(vCoord.q > 0.0 && border > 0.0 && abs(facing) > GRAZING && seen > 0.5 && weight > 0.0)) discard;

    // A texel that covers many pixels reaches that much nearer to an edge.
    float width = sqrt(pixels) * float(textureSize(depthMap, 0).x) / size.x;
    outColor = vec4(color.rgb, 1.0);
    outWeight = weight * awayFromEdges(slope, photograph.edgeReach + width, slack);
}

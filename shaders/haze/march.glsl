// What the air takes of one light and scatters toward the eye: the slide and the shadow test again, at
// points along the ray. docs/haze.md has the maths.

#include "haze/rays.glsl"
#include "include/light.glsl"
#include "include/reach.glsl"
#include "include/choose_view.glsl"
#include "include/depth.glsl"
#include "glass/depth.glsl"
#include "lens/light.glsl"

layout(location = 0) in vec2 vUv;
layout(location = 0) out vec4 outHaze;

// A short span needs fewer steps than a long one. The finest is in radians.
const int LEAST_STEPS = 24;
const float FINEST_STEP = 0.009;
// Where in each step a texel looks, in ninths. Any 3x3 texels hold all nine, so the blur leaves no noise.
const float OFFSETS[9] = float[](1.5, 6.5, 5.5, 8.5, 4.5, 0.5, 3.5, 2.5, 7.5);

// Keeps the part of `span` in which start + rate * t > 0.
vec2 clipped(vec2 span, float start, float rate) {
    float crossing = -start / (abs(rate) > 1e-20 ? rate : 1e-20);
    return rate > -1e-20 ? vec2(max(span.x, crossing), span.y) : vec2(span.x, min(span.y, crossing));
}

// From where to where along the ray the light can reach.
vec2 litSpan(Ray ray, float closest, float missedBy) {
    vec2 span = vec2(0.0, ray.end);
    if (HAS_BEAM) {
        // (s, t, q) is linear along the ray, and the beam is 0 < s < q, 0 < t < q.
        vec4 start = light.beamMatrix * vec4(ray.origin, 1.0), rate = light.beamMatrix * vec4(ray.direction, 0.0);
        span = clipped(clipped(span, start.s, rate.s), start.q - start.s, rate.q - rate.s);
        span = clipped(clipped(span, start.t, rate.t), start.q - start.t, rate.q - rate.t);
    }
    if (FADES && light.inverseRange > 0.0) {
        float range = 1.0 / light.inverseRange, halfChord = sqrt(max(range * range - missedBy * missedBy, 0.0));
        span = vec2(max(span.x, closest - halfChord), min(span.y, closest + halfChord));
    }
    return span;
}

// Air has no surface to shadow itself, so it needs no bias, and the steps do the filtering.
vec3 shadowInAir(vec3 position) {
    ShadowView view = light.views[chooseView(position).first];
    vec4 coord = inView(view, position);
    coord.p = max(coord.p, 0.0);
    if (haze.hasLinearDepth != 0 && LIGHT_KIND != SUN) {
        coord.p = coord.q * max(view.depthRange.y - coord.q, 0.0) / (view.depthRange.y - view.depthRange.x);
    }
    vec3 passed = vec3(textureProjLod(shadowAtlas, coord, 0.0));
    if (HAS_TINT) {
        vec4 glass = textureProjLod(tintAtlas, coord, 0.0);
        if (view.hasGlass != 0 && coord.p * GLASS_DEPTH_SCALE < glass.a * coord.q) passed *= glass.rgb;
    }
    return inTile(view, coord) ? passed : vec3(1.0);
}

// Henyey and Greenstein's phase function, times the pi that gobo folds into its lights.
float phase(vec3 toLight, vec3 rayDirection) {
    float g = haze.forward, spread = 1.0 + g * g - 2.0 * g * dot(toLight, rayDirection);
    return 0.25 * (1.0 - g * g) / (spread * sqrt(spread));
}

vec3 scatteredAt(vec3 position, vec3 rayDirection, float slideLevel) {
    vec4 coord = throughLightLens(light.beamMatrix * vec4(position, 1.0));
    // The span was cut to the pinhole's beam, which is a little wider.
    if (DISTORTED && !inBeam(coord, position)) return vec3(0.0);
    vec3 arriving = vec3(dimming(coord, position));
    if (HAS_SLIDE) arriving *= textureProjLod(slidePicture, heldNearSlide(coord), slideLevel).rgb;
    if (HAS_SHADOW) arriving *= shadowInAir(position);
    vec3 toLight = toward(light.position, position);
    return arriving * phase(toLight / max(length(toLight), 1e-20), rayDirection);
}

// Where a texel covers two surfaces, the texels take the nearer and the farther in turn, as on a chessboard. So even a
// wire or a slit of one pixel has texels of its own. Whatever crosses the texel crosses a diagonal of it.
Ray rayOfTexel() {
    ivec2 texel = ivec2(gl_FragCoord.xy), corner = texel * haze.shrink;
    Ray middle = cameraRay(min(gl_FragCoord.xy * haze.shrink - 0.01, vec2(haze.lastPixel) + 0.5), 0);
    float sense = ((texel.x + texel.y) & 1) == 0 ? 1.0 : -1.0, most = -2.0;
    ivec3 found = ivec3(0);
    for (int index = 0; index < haze.shrink * SAMPLES; index++) {
        int along = index / SAMPLES;
        ivec2 pixel = min(corner + ivec2(along, (texel.y & 1) == 0 ? along : haze.shrink - 1 - along), haze.lastPixel);
        float depth = sense * texelFetch(cameraDepth, pixel, index % SAMPLES).r;
        found = depth > most ? ivec3(pixel, index % SAMPLES) : found;
        most = max(depth, most);
    }
    Ray extreme = cameraRay(vec2(found.xy) + 0.5, found.z);
    return abs(nearness(extreme) - nearness(middle)) > SAME_SURFACE * nearness(middle) ? extreme : middle;
}

void main() {
    Ray ray = rayOfTexel();
    float closest = dot(light.position.xyz - ray.origin, ray.direction);
    float missedBy = distance(light.position.xyz, ray.origin + ray.direction * closest);
    vec2 span = litSpan(ray, closest, missedBy);

    // The steps are of equal angle, as seen from a pivot beside the ray. From the light itself, that
    // makes them short where the inverse-square law makes it bright. Otherwise they lengthen slowly.
    bool fallsOff = FADES && light.throwSquared > 0.0;
    float pivot = fallsOff ? closest : span.x;
    float aside = fallsOff ? max(missedBy, 0.01 * sqrt(light.throwSquared)) : haze.scale;
    vec2 angles = atan((span - pivot) / aside);
    int steps = clamp(int((angles.y - angles.x) / FINEST_STEP), LEAST_STEPS, haze.mostSteps);
    float turn = (angles.y - angles.x) / float(steps);

    ivec2 cell = ivec2(gl_FragCoord.xy) % 3;
    float offset = OFFSETS[cell.x + 3 * cell.y] / 9.0;
    // The steps could not tell finer detail than about 128 texels across the slide.
    float slideLevel = log2(float(textureSize(slidePicture, 0).x) / 128.0);

    vec3 sum = vec3(0.0);
    float start = span.x;
    for (int index = 0; index < (span.y > span.x ? steps : 0); index++) {
        float slope = tan(angles.x + turn * (float(index) + offset));
        float along = clamp(pivot + aside * slope, span.x, span.y);
        float end = fallsOff ? along : clamp(pivot + aside * tan(angles.x + turn * float(index + 1)), start, span.y);
        // The share that this step scatters, and the share of that which gets back to the eye.
        float thickness = haze.density * (fallsOff ? aside * (1.0 + slope * slope) * turn : end - start);
        float weight = min(thickness / (1.0 + 0.5 * thickness), 1.0) * exp(-haze.density * (fallsOff ? along : start));
        vec3 passed = HAS_PANES && along > ray.firstPane ? ray.passed : vec3(1.0);
        sum += weight * passed * scatteredAt(ray.origin + ray.direction * along, ray.direction, slideLevel);
        start = end;
    }
    outHaze = vec4(min(sum * light.color, 250.0), nearness(ray));
}

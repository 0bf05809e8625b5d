// The lens of a real projector. The shadow map is always a plain pinhole's, so only the slide and the edge of the beam
// go through the lens's distortion.

#include "lens/distortion.glsl"

layout(set = LIGHT_SET, binding = 2) uniform LightLens {
    Lens lightLens;
};

vec4 throughLightLens(vec4 coord) {
    return DISTORTED ? throughLens(lightLens, coord) : coord;
}

// How many pixels the lens puts into a patch of its field, against a pinhole's: the determinant of its distortion.
float pixelDensity(vec4 pinholeCoord) {
    if (!DISTORTED) return 1.0;
    const vec2 STEP = vec2(0.01, 0.0);
    vec2 ray = rayThrough(lightLens, pinholeCoord.st / max(pinholeCoord.q, 1e-30));
    ray *= min(lightLens.widest / max(length(ray), 1e-9), 1.0);
    vec2 across = landing(lightLens, ray + STEP.xy) - landing(lightLens, ray - STEP.xy);
    vec2 down = landing(lightLens, ray + STEP.yx) - landing(lightLens, ray - STEP.yx);
    return abs(determinant(mat2(across, down))) * lightLens.image.z * lightLens.image.w / (4.0 * STEP.x * STEP.x);
}

// A plain light is equally strong in every direction. A real projector gives each pixel the same lumens, and a pixel
// off the axis spans a smaller solid angle, by the cube of the cosine.
float lumenGain(vec4 pinholeCoord, vec3 position) {
    if (!HAS_LUMENS) return 1.0;
    float secant = min(distance(light.position.xyz, position) / max(pinholeCoord.q, 1e-30), 1e3);
    return secant * secant * secant * pixelDensity(pinholeCoord);
}

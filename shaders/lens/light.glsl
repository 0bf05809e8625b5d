// The lens of a projector that distorts. Its shadow map is a plain pinhole's, so only the slide and the edge of the beam go through it.

#include "lens/distortion.glsl"

layout(set = LIGHT_SET, binding = 2) uniform LightLens {
    Lens lightLens;
};

vec4 throughLightLens(vec4 coord) {
    return DISTORTED ? throughLens(lightLens, coord) : coord;
}

// All that a fragment shader needs to find how much of each light arrives.

#extension GL_EXT_control_flow_attributes : require

#include "include/constants.glsl"
#include "include/frame.glsl"
#include "include/material.glsl"
#define VARYING in
#include "include/varyings.glsl"
#include "include/surface.glsl"
#include "include/atlas.glsl"
#include "study/lookup.glsl"
#include "study/bias.glsl"
#include "include/beam.glsl"
#include "include/filters.glsl"
#include "include/shadow.glsl"

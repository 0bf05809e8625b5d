#version 450

#define MSAA
#include "haze/panes.glsl"

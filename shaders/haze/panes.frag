#version 450

#include "haze/panes.glsl"

// Numbers as colours.

layout(constant_id = 51) const bool FALSE_COLOR = true;

// sRGB, from yellow at 0 through red and purple to blue at 1. src/study/legend.rs has the same.
vec3 ramp(float share) {
    return vec3(0.5, 0.5, 0.45) + vec3(0.5, 0.45, 0.25) * cos(vec3(3.0, 4.3, 4.0) * share + vec3(-0.5, 0.1, 1.6));
}

// `first` is yellow and `last` is blue. The scale is logarithmic, so a floor that runs to the horizon still leaves
// colours for what is near.
vec3 falseColor(float value, float first, float last) {
    return fromSrgb(ramp(clamp(log(value / first) / log(last / first), 0.0, 1.0)));
}

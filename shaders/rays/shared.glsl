// Numbers that src/frame/resources/rays/ needs too. build.rs copies each `const` here into src/shared.rs.

// The forward pass does not use PICTURE_SET, so the rays' set takes its number.
const uint RAY_SET = 3;

const uint ALPHA_OPAQUE = 0;
const uint ALPHA_MASK = 1;
const uint ALPHA_BLEND = 2;

// A `Detail` is four floats of UVs, four 16-bit channels of colour, and a tangent.
const uint DETAIL_WORDS = 7;

// Numbers that src/study/ needs too. build.rs copies each `const` here into src/shared.rs.

// The views that inspect.frag draws.
const uint VIEW_STORED_DEPTH = 0;
const uint VIEW_LIGHT_DEPTH = 1;
const uint VIEW_COMPARE = 2;
const uint VIEW_VISIBILITY = 3;
const uint VIEW_SLIDE = 4;
const uint VIEW_CASCADES = 5;
const uint VIEW_FOOTPRINT = 6;
const uint VIEW_RAYS = 7;

// The channel that each view of the projectors' coverage shows.
const uint SHOWS_LUX = 0;
const uint SHOWS_PIXEL_SIZE = 1;
const uint SHOWS_OVERLAP = 2;

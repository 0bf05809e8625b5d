// Numbers that the lens pass needs too. build.rs copies each `const` here into src/shared.rs.

// Cells to a side of its grid. A straight edge then strays from the true curve by a few hundredths of a pixel.
const uint LENS_GRID_SIDE = 160;

// How it reads between pixels.
const uint RESAMPLE_NEAREST = 0;
const uint RESAMPLE_BILINEAR = 1;
const uint RESAMPLE_DEPTH = 2;

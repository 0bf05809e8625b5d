// What a pipeline is specialized to. The driver folds these away, so each pipeline holds only the
// code that its kind of surface and its kind of light need. Rust takes the ids from this text.

#include "include/shared.glsl"

// The surface.
layout(constant_id = 0) const uint TEXTURES = 0; // a bit for each of the material's
layout(constant_id = 1) const bool COLORED = false; // by vertex or by instance
layout(constant_id = 2) const bool VERTEX_COLORS = false;
layout(constant_id = 3) const bool CURVED = false; // the normals are not the triangles' own
layout(constant_id = 4) const bool MASKED = false;
layout(constant_id = 5) const bool BLENDED = false;
layout(constant_id = 6) const bool UNLIT = false;
layout(constant_id = 7) const bool GLOWS = false;
layout(constant_id = 8) const bool TRANSMITS = false; // glass
layout(constant_id = 9) const bool SOLID_PART = false; // whatever can be seen through is cut out
layout(constant_id = 15) const bool TANGENTS = false; // the mesh has its own, for its normal map

// The pass.
layout(constant_id = 10) const bool BASE_PASS = true; // a surface's first draw, which has its ambient light
layout(constant_id = 11) const bool PBR = true;
layout(constant_id = 12) const bool SRGB_TARGET = true; // the target applies the sRGB curve itself
layout(constant_id = 13) const bool HDR_TARGET = false; // lights add up in it, and a later pass tone-maps it
layout(constant_id = 14) const bool HAS_ENVIRONMENT = false;
layout(constant_id = 16) const bool HAZY = false;
layout(constant_id = 17) const bool SHARES_SAMPLES = false; // one shadow test serves a pixel's MSAA samples

// The kind of light. Which light it is, and all its numbers, come through its descriptor set.
layout(constant_id = 20) const uint LIGHT_KIND = NO_LIGHT;
layout(constant_id = 21) const bool HAS_SLIDE = false;
layout(constant_id = 22) const bool FADES = false; // with distance
layout(constant_id = 23) const uint SHADOW_VIEWS = NO_VIEW;
layout(constant_id = 24) const uint SHADOW_FILTER = PCF;
layout(constant_id = 25) const bool HAS_CASCADES = false; // finer views near the camera
layout(constant_id = 26) const bool HAS_TINT = false; // there is glass in the scene
layout(constant_id = 27) const bool HAS_CONTACT = false; // contact shadows
layout(constant_id = 28) const bool DISTORTED = false; // by a calibrated lens
layout(constant_id = 29) const bool HAS_LUMENS = false; // a projector in real units

const bool HAS_BEAM = LIGHT_KIND == PROJECTOR || LIGHT_KIND == SPOT;
const bool HAS_SHADOW = SHADOW_VIEWS != NO_VIEW;

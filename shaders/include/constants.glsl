// What a pipeline is specialized to. The driver folds these away, so each pipeline holds only the
// code that its lights and material need. The numbers match src/render/variants.rs.

// The surface.
layout(constant_id = 0) const uint TEXTURES = 0; // a bit for each of the material's five
layout(constant_id = 1) const bool COLORED = false; // by vertex or by instance
layout(constant_id = 2) const bool VERTEX_COLORS = false;
layout(constant_id = 3) const bool CURVED = false; // the normals are not the triangles' own
layout(constant_id = 4) const bool MASKED = false;
layout(constant_id = 5) const bool BLENDED = false;
layout(constant_id = 6) const bool UNLIT = false;
layout(constant_id = 7) const bool GLOWS = false;
layout(constant_id = 8) const bool MAPPED = true; // false for a draw that no shadow map covers

// The frame.
layout(constant_id = 10) const bool PBR = true;
layout(constant_id = 11) const bool SRGB_TARGET = true;
layout(constant_id = 12) const uint LIGHT_COUNT = 0;
layout(constant_id = 13) const uint FOCUS = 0; // the light whose coordinates are made per vertex

// The lights: in each of these, bit i is about light i.
layout(constant_id = 14) const uint PROJECTORS = 0;
layout(constant_id = 15) const uint SPOTS = 0;
layout(constant_id = 16) const uint SUNS = 0;
layout(constant_id = 17) const uint FADING = 0; // with distance
layout(constant_id = 18) const uint SHADOWED = 0;
layout(constant_id = 19) const uint CUBES = 0;
layout(constant_id = 20) const uint HARD = 0;
layout(constant_id = 21) const uint BILINEAR = 0;
layout(constant_id = 22) const uint PCSS = 0;
layout(constant_id = 23) const uint WITH_SLIDE = 0;
layout(constant_id = 24) const uint SLIDE_BIT_0 = 0;
layout(constant_id = 25) const uint SLIDE_BIT_1 = 0;
layout(constant_id = 26) const uint SLIDE_BIT_2 = 0;

bool has(uint mask, uint bit) {
    return ((mask >> bit) & 1u) != 0u;
}

bool hasBeam(uint light) {
    return has(PROJECTORS | SPOTS, light);
}

bool hasOneView(uint light) {
    return has(SHADOWED & ~CUBES & ~SUNS, light);
}

// Views are listed light by light: one each, six for a cube, four for a sun.
uint firstView(uint light) {
    uint earlier = SHADOWED & ((1u << light) - 1u);
    return bitCount(earlier) + 5 * bitCount(earlier & CUBES) + 3 * bitCount(earlier & SUNS);
}

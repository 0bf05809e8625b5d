// Contact shadows. A shadow map's bias and filter let a thread of light into a corner that is really
// sealed. So beside a flat caster that the camera sees, the way to the light is tested against its plane.
// docs/shadows.md has a drawing, with the names that are used here.

// How far from a caster's plane a point may be, as a share of the picture's height.
const float CONTACT_WIDTH = 1.0 / 120.0;

// In pixels, and kept far enough inside the picture to have neighbours all round.
vec2 placeOf(vec3 position) {
    vec4 clip = frame.viewProjection * vec4(position, 1.0);
    vec2 size = vec2(textureSize(contactDepth, 0));
    return max(min((vec2(clip.x, -clip.y) / max(clip.w, 1e-30) * 0.5 + 0.5) * size, size - 1.5), 1.5);
}

// The depths of the four pixels around a corner: lower left, lower right, upper right, upper left.
vec4 depthsAround(vec2 corner) {
    return textureGather(contactDepth, corner / vec2(textureSize(contactDepth, 0)));
}

// A plane's depths change evenly across the screen, by `slope` for each pixel. This is that plane in
// the world, facing the camera: its dot product with a point is the point's height above it.
vec4 planeThrough(vec2 place, float depth, vec2 slope) {
    vec2 middle = 0.5 * vec2(textureSize(contactDepth, 0));
    vec4 inClipSpace = vec4(-slope.x * middle.x, slope.y * middle.y, 1.0, dot(slope, place - middle) - depth);
    vec4 plane = inClipSpace * frame.viewProjection; // planes go back by the transpose
    return plane / max(length(plane.xyz), 1e-30);
}

// Looks at the point that is `ahead` toward the light, and tests the way against the caster that shows there.
bool isStopped(vec3 position, vec3 toLight, float width, float ahead) {
    // Depths cannot tell how thick anything is, so edges and fine detail are left to the map.
    vec2 pixel = floor(placeOf(position + toLight * ahead)) + 0.5;
    vec4 upLeft = depthsAround(pixel - 0.5), downRight = depthsAround(pixel + 0.5);
    float depth = upLeft.y;
    // How the depth changes from the left and from above, and then on to the right and below.
    vec2 before = depth - upLeft.xz, after = downRight.zx - depth, slope = 0.5 * (before + after);
    float tolerance = 0.05 * length(slope) + 1e-6 * depth;
    bool isFlat = depth > 0.0 && length(after - before) < tolerance;

    vec4 plane = planeThrough(pixel, depth, slope);
    float height = dot(plane, vec4(position, 1.0)), descent = -dot(plane.xyz, toLight);
    float away = height / max(descent, 1e-3);
    bool isBeforeLight = LIGHT_KIND == SUN || away < distance(light.position.xyz, position);
    // A source that is only partly behind the plane is left to the penumbra.
    float sourceAngle = light.sourceRadius / (LIGHT_KIND == SUN ? 1.0 : distance(light.position.xyz, position));
    bool hidesSource = descent > 1e-3 + (SHADOW_FILTER == PCSS ? sourceAngle : 0.0);
    bool meetsPlane = isFlat && height > 0.0 && height < width && hidesSource && isBeforeLight;

    // The caster has to be there too, where the way meets its plane. Of the four pixels around that
    // place, some may show the receiver, which is nearer, but the farthest must lie on the plane.
    vec2 met = round(placeOf(position + toLight * away));
    const vec4 RIGHT = vec4(-0.5, 0.5, 0.5, -0.5), DOWN = vec4(0.5, 0.5, -0.5, -0.5);
    vec4 onPlane = depth + dot(slope, met - pixel) + slope.x * RIGHT + slope.y * DOWN;
    vec4 nearer = depthsAround(met) - onPlane;
    return meetsPlane && abs(min(min(nearer.x, nearer.y), min(nearer.z, nearer.w))) < tolerance;
}

// The share of the light that gets past: 0 or 1.
float contactShadow(Surface surface, vec3 toLight) {
    float width = CONTACT_WIDTH * frame.windowHeight * (frame.viewProjection * vec4(surface.position, 1.0)).w;
    // The second look, farther ahead, is for light that runs nearly along the corner.
    bool isDark = false;
    for (int turn = 0; turn < 2; turn++) {
        if (isStopped(surface.position, toLight, width, (turn == 0 ? 2.0 : 6.0) * width)) isDark = true;
    }
    // Grazing light is left to `biased`, which knows of smooth normals. A bias set by hand is shown as it is.
    return isDark && dot(surface.faceNormal, toLight) > GRAZING && light.filterReach > 0.0 ? 0.0 : 1.0;
}

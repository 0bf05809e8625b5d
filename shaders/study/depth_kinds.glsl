// From projective depth (1 at near, 0 at far) to (distance - near) / (far - near). The formula
// is its own inverse. Under a sun, depth is linear already: pass 1 for the ratio.
float otherDepth(float depth, float farOverNear) {
    depth = clamp(depth, 0.0, 1.0);
    return (1.0 - depth) / (1.0 + depth * (farOverNear - 1.0));
}

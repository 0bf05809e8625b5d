// A real lens, mirrored in src/frame/resources/lens_uniforms.rs. src/projection/distortion.rs is this file's twin.
// A ray is given by its tangents: x / z to the right, and y / z down.

struct Lens {
    vec4 field; // the pinhole's window: its top left corner and its size, in tangents
    vec4 image; // the same for the image, after distortion
    vec4 numerator; // of r^2, r^4, r^6 and r^8
    vec4 denominator;
    vec2 tangential;
    float widest; // the tangent past which the polynomial folds back
    uint isFisheye;
};

float series(vec4 terms, float r2) {
    return 1.0 + r2 * (terms.x + r2 * (terms.y + r2 * (terms.z + r2 * terms.w)));
}

// Where a ray lands in the image, from (0, 0) at its top left to (1, 1).
vec2 landing(Lens lens, vec2 ray) {
    float tangent = max(length(ray), 1e-9), r = lens.isFisheye != 0 ? atan(tangent) : tangent;
    float radial = r / tangent * series(lens.numerator, r * r) / series(lens.denominator, r * r);
    vec2 skew = lens.tangential.yx * (dot(ray, ray) + 2.0 * ray * ray) + lens.tangential * 2.0 * ray.x * ray.y;
    return (ray * radial + skew - lens.image.xy) / lens.image.zw;
}

// The ray through a place in the pinhole's picture, which also runs from (0, 0) to (1, 1).
vec2 rayThrough(Lens lens, vec2 inField) {
    return lens.field.xy + lens.field.zw * inField;
}

// From the pinhole's (s, t, r, q) to the image's. Distortion is not linear, so this has to divide. It multiplies
// by q again, so that all that reads a pinhole's coordinates, textureProj too, can read these.
vec4 throughLens(Lens lens, vec4 coord) {
    vec2 ray = rayThrough(lens, coord.st / max(coord.q, 1e-30));
    bool isPassed = coord.q > 0.0 && length(ray) < lens.widest;
    // Any other ray is sent outside the image.
    return vec4((isPassed ? landing(lens, ray) : vec2(-1.0)) * abs(coord.q), coord.pq);
}

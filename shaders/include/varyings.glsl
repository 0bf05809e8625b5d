// From forward.vert to each fragment shader that follows it. VARYING is `out` there and `in` here.

// With MSAA, a pixel's centre can lie outside the triangle, where a normal or a colour would be extrapolated.
// `centroid` interpolates inside it. That spoils derivatives, so it is only for values that need none.
layout(location = 0) VARYING vec4 vPosition; // w is 1, unless a driver's perspective is off
layout(location = 1) centroid VARYING vec4 vNormal; // w: the bulge
layout(location = 2) centroid VARYING vec4 vColor;
layout(location = 3) VARYING vec4 vUvs;
// Homogeneous texture coordinates, (s, t, r, q).
layout(location = 4) VARYING vec4 vBeamCoord;
layout(location = 5) VARYING vec4 vShadowCoord;
layout(location = 6) centroid VARYING vec4 vTangent; // w: which way the bitangent points
layout(location = 7) centroid VARYING vec4 vCentroid; // vPosition once more, for msaa.glsl

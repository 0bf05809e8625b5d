// From forward.vert to each fragment shader that follows it. VARYING is `out` there and `in` here.

layout(location = 0) VARYING vec3 vPosition;
layout(location = 1) VARYING vec4 vNormal; // w: the bulge
layout(location = 2) VARYING vec4 vUvs;
layout(location = 3) VARYING vec4 vColor;
// Homogeneous (s, t, r, q). They are linear in position, so they interpolate exactly. Their
// quotients are not, which is why the divide waits for the fragment.
layout(location = 4) VARYING vec4 vBeamCoord;
layout(location = 5) VARYING vec4 vShadowCoord;

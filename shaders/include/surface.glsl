// Where a fragment is, and which way it faces.

struct Surface {
    vec3 position;
    vec3 normal; // interpolated
    vec3 faceNormal; // the triangle's own, which is what the depth map recorded
    float bulge; // how far the smooth surface may rise above the triangle
};

Surface readSurface() {
    vec3 normal = normalize(gl_FrontFacing ? vNormal.xyz : -vNormal.xyz);
    if (!CURVED) return Surface(vPosition, normal, normal, 0.0);
    // Dividing by depth keeps the cross product within a float's range at any scale.
    vec3 faceNormal = normalize(cross(dFdy(vPosition) * gl_FragCoord.w, dFdx(vPosition) * gl_FragCoord.w));
    return Surface(vPosition, normal, faceNormal, vNormal.w);
}

vec4 readBaseColor() {
    return material.baseColor * TEXTURE(BASE_COLOR, vUvs) * (COLORED ? vColor : vec4(1.0));
}

#version 460
#extension GL_EXT_ray_query : require

layout(set = 0, binding = 0) uniform Matrices {
    mat4 camera;
    mat4 textureMatrix;
    vec4 projectorPosition;
};
layout(set = 0, binding = 1) uniform sampler2D slide;
layout(set = 0, binding = 2) uniform accelerationStructureEXT scene;

layout(location = 0) in vec4 coord;
layout(location = 1) in float shade;
layout(location = 2) in vec3 origin;
layout(location = 0) out vec4 color;

// NEW: in place of the compare sampler. Is there a triangle between the point and the projector?
bool isBlocked() {
    // The ray is origin + t x direction, for t from 0 to 1.
    vec3 direction = projectorPosition.xyz - origin;
    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, gl_RayFlagsTerminateOnFirstHitEXT, 0xff, origin, 0.0, direction, 1.0);
    // This returns true only to ask about a triangle that is not opaque, and here all of them are.
    while (rayQueryProceedEXT(query)) {}
    return rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT;
}

void main() {
    vec3 light = textureProj(slide, coord).rgb;
    bool inBeam = all(greaterThan(coord.st, vec2(0.0))) && all(lessThan(coord.st, vec2(coord.q)));
    color = vec4(shade * (0.04 + (inBeam && !isBlocked() ? 0.9 * light : vec3(0.0))), 1.0);
}

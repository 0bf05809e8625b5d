#version 450
// Morphs and skins every mesh that bends, straight into the vertex buffers that every later pass reads.
// One dispatch does them all, so there is no barrier between one mesh and the next.
// src/frame/passes/deform/sets.rs lays out the first two buffers.

#include "include/shared.glsl"

layout(local_size_x = DEFORM_GROUP_SIZE) in;

struct Mesh {
    uint firstInvocation;
    uint vertexCount;
    uint firstVertex;
    uint firstUnbent;
    uint firstBend;
    uint jointCount;
    uint weightCount;
    uint padding;
};

// For each mesh: its vertices, and then for each morph target a position offset and a normal offset for each vertex.
layout(binding = 0) readonly buffer Unbent { vec4 unbent[]; };
// One buffer, seen twice: it starts with the meshes, and their joints and weights follow.
layout(binding = 1) readonly buffer Meshes { Mesh meshes[]; };
layout(binding = 1) readonly buffer Bends { vec4 bends[]; };
// A `Vertex` is six words, and a welded position three. Neither is a size that std430 gives a struct of vectors.
layout(binding = 2) writeonly buffer Vertices { uint vertices[]; };
layout(binding = 3) writeonly buffer Welded { float welded[]; };

layout(push_constant) uniform Count { uint meshCount; };

// A binary search for the last mesh that starts at or before `invocation`.
Mesh meshOf(uint invocation) {
    uint first = 0, end = meshCount;
    while (end - first > 1) {
        uint middle = (first + end) / 2;
        if (meshes[middle].firstInvocation <= invocation) first = middle; else end = middle;
    }
    return meshes[first];
}

void main() {
    Mesh mesh = meshOf(gl_GlobalInvocationID.x);
    uint index = gl_GlobalInvocationID.x - mesh.firstInvocation;
    if (index >= mesh.vertexCount) return;
    uint own = mesh.firstUnbent + ROWS_PER_UNBENT_VERTEX * index;
    vec3 position = unbent[own].xyz, normal = unbent[own + 1].xyz;
    float bulge = unbent[own].w;

    for (uint turn = 0; turn < mesh.weightCount; turn++) {
        vec2 targetAndWeight = bends[mesh.firstBend + 3 * mesh.jointCount + turn].xy;
        uint rowsBefore = mesh.vertexCount * (ROWS_PER_UNBENT_VERTEX + 2 * uint(targetAndWeight.x));
        uint offsets = mesh.firstUnbent + rowsBefore + 2 * index;
        position += unbent[offsets].xyz * targetAndWeight.y;
        normal += unbent[offsets + 1].xyz * targetAndWeight.y;
    }

    if (mesh.jointCount > 0) {
        mat3x4 rows = mat3x4(0.0);
        for (uint slot = 0; slot < 8; slot++) {
            uint joint = mesh.firstBend + 3 * uint(unbent[own + 2 + slot / 4][slot % 4]);
            rows += mat3x4(bends[joint], bends[joint + 1], bends[joint + 2]) * unbent[own + 4 + slot / 4][slot % 4];
        }
        position = vec4(position, 1.0) * rows;
        // The cofactors, as in surface_out.glsl.
        vec3 x = rows[0].xyz, y = rows[1].xyz, z = rows[2].xyz;
        normal = normal * mat3(cross(y, z), cross(z, x), cross(x, y)) * sign(dot(x, cross(y, z)));
        bulge *= length(x);
    }
    normal = dot(normal, normal) > 0.0 ? normalize(normal) : vec3(0.0, 1.0, 0.0);

    uint place = mesh.firstVertex + index;
    for (uint axis = 0; axis < 3; axis++) {
        vertices[6 * place + axis] = floatBitsToUint(position[axis]);
        welded[3 * place + axis] = position[axis];
    }
    vertices[6 * place + 3] = floatBitsToUint(bulge);
    vertices[6 * place + 4] = packSnorm2x16(normal.xy);
    vertices[6 * place + 5] = packSnorm2x16(vec2(normal.z, 0.0));
}

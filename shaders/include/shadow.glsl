// Shadow mapping: choose the light's view, lift the point clear of its own surface, and compare.

// Below this N.L the slope of a surface is taken no further, and it counts as grazing.
const float GRAZING = 0.1;
const float CASCADE_BLEND = 0.1;

vec4 shadowCoord(uint light, ShadowView view, Surface surface) {
    return light == FOCUS && hasOneView(light) ? vShadowCoord : view.textureMatrix * vec4(surface.position, 1.0);
}

// The texels of slope to clear: just over half the distance that the filter reads, since the depth
// pass has pushed the casters back by the rest. pcss follows the receiver's plane itself.
float slopeBias(uint light) {
    return 0.55 * (has(HARD, light) ? 0.5 : has(BILINEAR | PCSS, light) ? 1.0 : 1.5);
}

// A texel holds one depth for a patch of sloping surface, so part of that patch lies behind it
// and would shadow itself. docs/shadows.md derives this cure.
vec4 biased(vec4 coord, uint light, ShadowView view, Surface surface, vec3 toLight) {
    float facing = dot(surface.faceNormal, toLight);
    // How far the surface can rise toward the light over one texel in each direction.
    float rise = coord.q * (abs(dot(surface.faceNormal, view.texelRight)) + abs(dot(surface.faceNormal, view.texelUp)));
    if (has(MANUAL_BIAS, light)) {
        return manuallyBiased(coord, frame.lights[light].bias, view, surface, toLight, rise / max(facing, GRAZING));
    }

    // Slide the point up its ray until it is that high. Only r changes, so no shadow's edge moves.
    float along = (slopeBias(light) * rise + view.roundingError) / max(facing, GRAZING);
    float away = has(SUNS, light) ? 1.0 : distance(frame.lights[light].position.xyz, surface.position);
    coord.p += view.depthScale * along / away;
    if (!CURVED) return coord;

    // A facet that is turned away can still be lit by its smooth normal. It is tested where the
    // smooth surface would be, or the terminator would follow the edges of the facets.
    float hidden = clamp(-2.0 * facing / max(dot(surface.normal, toLight) - facing, 1e-4), 0.0, 1.0);
    float grazing = clamp(1.0 - facing / GRAZING, 0.0, 1.0);
    // The texels keep the filter clear of the solid's own outline.
    float lift = hidden * surface.bulge + grazing * 4.0 * slopeBias(light) * coord.q * view.texelSize;
    return coord + view.textureMatrix * vec4(surface.normal * lift, 0.0);
}

// What a step along the receiver adds to the coordinates, per unit of the view's window.
vec4 stepOnPlane(vec3 texelEdge, float q, ShadowView view, Surface surface, vec3 toLight) {
    vec3 across = q * normalize(texelEdge);
    vec3 onPlane = across - toLight * dot(surface.faceNormal, across) / max(dot(surface.faceNormal, toLight), GRAZING);
    return view.textureMatrix * vec4(onPlane, 0.0);
}

float shadowInView(uint light, ShadowView view, Surface surface, vec3 toLight) {
    vec4 coord = biased(shadowCoord(light, view, surface), light, view, surface, toLight);
    // The map is fitted to where shadows can fall, so all else is lit.
    if (!inTile(view, coord)) return 1.0;

    bool isSun = has(SUNS, light);
    if (has(HARD, light)) return hard(coord, view, isSun);
    if (has(BILINEAR, light)) return compare(coord, view, isSun);
    if (!has(PCSS, light)) return pcf(coord, view, isSun);
    mat2x4 plane = mat2x4(
        stepOnPlane(view.texelRight, coord.q, view, surface, toLight),
        stepOnPlane(view.texelUp, coord.q, view, surface, toLight));
    return pcss(coord, plane, frame.lights[light].sourceRadius, view, isSun);
}

// Which of the light's views holds the point, counted from its first.
uint viewOf(uint light, Surface surface) {
    if (has(SUNS, light)) {
        vec4 depth = vec4(dot(surface.position, frame.forward));
        return uint(dot(step(frame.lights[light].cascadeEnds, depth), vec4(1.0)));
    }
    if (has(CUBES, light)) {
        vec3 ray = surface.position - frame.lights[light].position.xyz, size = abs(ray);
        if (size.x >= max(size.y, size.z)) return ray.x > 0.0 ? 0 : 1;
        return size.y >= size.z ? (ray.y > 0.0 ? 2 : 3) : (ray.z > 0.0 ? 4 : 5);
    }
    return 0;
}

// How far a cascade has given way to the next, from 0 to 1.
float cascadeBlend(uint light, uint cascade, Surface surface) {
    float end = frame.lights[light].cascadeEnds[cascade];
    return clamp((dot(surface.position, frame.forward) / end - 1.0) / CASCADE_BLEND + 1.0, 0.0, 1.0);
}

// The share of a light that no caster stops.
float shadow(uint light, Surface surface, vec3 toLight) {
    if (!has(SHADOWED, light)) return 1.0;
    // A back is in its own shadow, even where the map leaves it out.
    if (max(dot(surface.normal, toLight), dot(surface.faceNormal, toLight)) <= 0.0) return 0.0;
    if (!MAPPED) return 1.0;

    // One view, or two where a sun's cascades overlap.
    uint view = viewOf(light, surface), next = 0;
    float blend = has(SUNS, light) ? cascadeBlend(light, view, surface) : 0.0, lit = 0.0;
    do {
        float weight = next == 0 ? 1.0 - blend : blend;
        lit += weight * shadowInView(light, shadows.views[firstView(light) + view + next], surface, toLight);
    } while (blend > 0.0 && ++next < 2);
    return lit;
}

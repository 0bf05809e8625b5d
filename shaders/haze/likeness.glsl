// Nearness runs from 1 at the eye toward 0. It stops here, so that an alpha of 0 can mean that there is no pane.
const float LEAST_NEARNESS = 0.01;
// Two rays whose nearness differs by more than this share end on different surfaces.
const float SAME_SURFACE = 0.06;

// Near 1 for two texels of the haze that lie over one surface, and near 0 for any others.
float likeness(float nearness, float other) {
    float apart = (nearness - other) / (SAME_SURFACE * max(nearness, LEAST_NEARNESS));
    apart *= apart;
    return 1.0 / (1.0 + apart * apart * apart);
}

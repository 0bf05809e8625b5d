// Numbers that Rust needs too. build.rs copies each `const` here into src/shared.rs.

// Descriptor sets, from the one that changes least often.
const uint FRAME_SET = 0;
const uint LIGHT_SET = 1;
const uint MATERIAL_SET = 2;
const uint PICTURE_SET = 3;
// The haze pass does not use MATERIAL_SET, so the camera's depth takes its number.
const uint CAMERA_DEPTH_SET = 2;

// A material's textures.
const uint BASE_COLOR = 0;
const uint METALLIC_ROUGHNESS = 1;
const uint NORMAL = 2;
const uint OCCLUSION = 3;
const uint EMISSIVE = 4;
const uint TRANSMISSION = 5;
const uint TEXTURE_COUNT = 6;

// What is at least this opaque goes in the shadow map. What is less so tints the light.
const float SOLID = 0.99;

// Kinds of light.
const uint NO_LIGHT = 0;
const uint PROJECTOR = 1;
const uint SPOT = 2;
const uint SUN = 3;
const uint POINT = 4;

// How a light's shadow is split into views.
const uint NO_VIEW = 0;
const uint ONE_VIEW = 1;
const uint CUBE = 2;

// Cascades come before the main view, or the six of a cube.
const uint MAX_CASCADES = 3;
const uint MAX_VIEWS_PER_LIGHT = 9;
// A cascade fades into the next view over this share of its region.
const float CASCADE_BLEND = 0.1;

// Shadow filters.
const uint HARD = 0;
const uint BILINEAR = 1;
const uint PCF = 2;
const uint PCSS = 3;
const uint VARIANCE = 4;
const uint MOMENTS = 5;

const uint MSAA_SAMPLES = 4;
const uint MOMENT_GROUP_SIDE = 8;
const uint DEFORM_GROUP_SIZE = 128;
// How many vec4s deform.comp reads for a vertex: position and bulge, normal, two of joints, and two of weights.
const uint ROWS_PER_UNBENT_VERTEX = 6;

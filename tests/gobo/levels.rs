//! Levels of detail, as the eye would judge them.

use crate::support::*;
use gobo::Picture;

/// How far a pixel of `coarse` lies outside the range of the 3x3 pixels around it in `whole`.
fn jump(coarse: &Picture, whole: &Picture, x: u32, y: u32) -> u8 {
    let around = (0..9).map(|index| whole.pixel(x + index % 3 - 1, y + index / 3 - 1)[1]);
    let (least, most, own) = (around.clone().min().unwrap(), around.max().unwrap(), coarse.pixel(x, y)[1]);
    least.saturating_sub(own).max(own.saturating_sub(most))
}

#[test]
fn in_a_slow_zoom_at_most_ten_pixels_of_a_picture_change_visibly() {
    let mut rig = Rig::new();
    let scene = rig.scene(
        "render = { shading = 'lambert', msaa = 1, contact_shadows = false }
         camera = { target = [0, 1, 0] }
         light = [{ kind = 'spot', position = [-4, 7, 5], target = [0, 1, 0], resolution = 1024 }]
         object = [
             { shape = 'plane', scale = 20 },
             { model = 'builtin:knot', scale = 2, position = [-1, 1, 0] },
             { shape = 'sphere', segments = 96, scale = 1.4, position = [1.2, 0.7, 0] },
         ]",
    );
    let (mut worst, mut differing) = (0, 0);
    // Levels lie a factor of 1.4 apart, so these steps meet each one.
    for distance in (0..8).map(|step| 4.0 * 1.35_f64.powi(step)) {
        let [whole, coarse] = [false, true].map(|lod| {
            let changes = format!("render.lod={lod} camera.position=0,{},{distance}", 1.0 + 0.4 * distance);
            rig.renderer().render(&changed(&scene, &changes), 720, 720, 0.0).unwrap()
        });
        let inner = (1..719).flat_map(|y| (1..719).map(move |x| (x, y)));
        worst = worst.max(inner.filter(|&(x, y)| jump(&coarse, &whole, x, y) > 32).count());
        differing += usize::from(coarse != whole);
    }
    assert!(differing == 8 && worst <= 10, "{worst} pixels jump, and {differing} pictures differ");
}

#[test]
fn paint_and_a_folded_texture_keep_their_shapes() {
    use gobo::glam::{DVec3, Vec2, Vec3, Vec4, vec2};
    use gobo::{Camera, Description, Material, MeshData, Object, Scene, TextureSlot};
    let mut rig = Rig::new();
    // So nearly flat that its shape alone would need few triangles.
    let places: Vec<Vec2> =
        (0..41 * 41).map(|index| vec2((index % 41) as f32, (index / 41) as f32) / 20.0 - 1.0).collect();
    let positions: Vec<Vec3> = places.iter().map(|place| place.extend(-0.02 * place.length_squared())).collect();
    let normals: Vec<Vec3> = places.iter().map(|place| (0.04 * place).extend(1.0).normalize()).collect();
    let cells = (0..40 * 40).map(|cell| cell / 40 * 41 + cell % 40);
    let sheet = MeshData::new(
        &positions,
        &cells.flat_map(|at| [at, at + 1, at + 42, at, at + 42, at + 41]).collect::<Vec<u32>>(),
    )
    .with_normals(&normals);
    let stripe = |place: &Vec2| if (place.x + 0.4 * place.y).abs() < 0.3 { Vec4::W } else { Vec4::ONE };
    let checks = Picture::from_rgba(
        64,
        64,
        (0..64 * 64).flat_map(|index| [WHITE, BLACK][(index / 8 + index / 512) % 2]).collect(),
    )
    .unwrap();
    let plain = || Material::plain("sheet", Vec3::ONE);
    for (mesh, material) in [
        (sheet.clone().with_colors(&places.iter().map(stripe).collect::<Vec<_>>()), plain()),
        (
            sheet.with_uvs(&places.iter().map(|place| place.abs()).collect::<Vec<_>>()),
            plain().with_texture(TextureSlot::BaseColor, checks),
        ),
    ] {
        let mut description = Description::default();
        description.camera = Camera::new(DVec3::Z * 4.0, DVec3::ZERO);
        description.objects.push(Object::mesh(mesh.into_mesh("sheet").unwrap(), material));
        let scene = changed(&Scene::new(description).unwrap(), "render.ambient=1");
        let [whole, coarse] = ["render.lod=false", "render.lod=true"]
            .map(|lod| rig.renderer().render(&changed(&scene, lod), 720, 720, 0.0).unwrap());
        let inner = (1..719).flat_map(|y| (1..719).map(move |x| (x, y)));
        let jumps = inner.filter(|&(x, y)| jump(&coarse, &whole, x, y) > 32).count();
        assert!(coarse != whole && jumps <= 10, "{jumps} pixels jump");
    }
}

//! Tests that need to see inside the renderer. Like all that draw, they run under validation.

use super::uniforms::*;
use super::variants::{SurfaceVariant, all_constants, frame_constants};
use super::*;
use crate::gpu::Validation;
use glam::{dvec3, uvec2};
use rspirv::dr::{Module, Operand};
use rspirv::spirv::{Decoration, Op};
use std::mem::offset_of;

const SIZE: UVec2 = uvec2(160, 90);

fn validated(test: impl FnOnce(&Gpu)) {
    let validation = Validation::new();
    test(&Gpu::new(&GpuOptions::default().with_validation(Some(validation.clone()))).unwrap());
    validation.check().unwrap();
}

fn forward_fragment_shader() -> Module {
    rspirv::dr::load_words(ash::util::read_spv(&mut std::io::Cursor::new(shader!("forward.frag"))).unwrap()).unwrap()
}

/// The members of the block or struct of that name, in snake case, with their offsets.
fn glsl_offsets(module: &Module, name: &str) -> Vec<(String, usize)> {
    let named = |op| module.debug_names.iter().filter(move |it| it.class.opcode == op).map(|it| &it.operands);
    let ids: Vec<&Operand> =
        named(Op::Name).filter(|it| it[1].unwrap_literal_string() == name).map(|it| &it[0]).collect();
    let offsets = module
        .annotations
        .iter()
        .map(|it| &it.operands)
        .filter(|it| it.get(2) == Some(&Operand::Decoration(Decoration::Offset)));
    let member = |offset: &Vec<Operand>| {
        let name = named(Op::MemberName).find(|it| it[..2] == offset[..2]).unwrap()[2].unwrap_literal_string();
        let snake = name.chars().map(|c| if c.is_uppercase() { format!("_{}", c.to_lowercase()) } else { c.into() });
        (snake.collect(), offset[3].unwrap_literal_bit32() as usize)
    };
    offsets.filter(|it| ids.contains(&&it[0])).map(member).collect()
}

#[test]
fn uniform_structs_have_the_layout_of_the_compiled_shaders() {
    let module = forward_fragment_shader();
    macro_rules! check {
        ($glsl:literal, $rust:ty, $($field:ident)*) => {
            assert_eq!(glsl_offsets(&module, $glsl), [$((stringify!($field).to_owned(), offset_of!($rust, $field))),*]);
        };
    }
    check!("Frame", FrameUniforms, view_projection view eye forward exposure ambient atlas_texel lights);
    check!("Light", LightUniforms, beam_matrix position color throw_squared cascade_ends bias inverse_range cone grey_range source_radius);
    check!("ShadowView", ViewUniforms, texture_matrix tile texel_right texel_size texel_up rounding_error depth_range widest_penumbra depth_scale);
    check!("Material", MaterialUniforms, base_color emissive cutoff metallic roughness normal_scale occlusion_strength mappings);
    check!("UvMapping", UvMapping, u_row v_row offset);

    let definition =
        |id: &Operand| module.types_global_values.iter().find(|it| it.result_id == Some(id.unwrap_id_ref())).unwrap();
    let strides = module.annotations.iter().filter(|it| it.operands[1] == Operand::Decoration(Decoration::ArrayStride));
    let array = |it: &rspirv::dr::Instruction| {
        let length = &definition(&definition(&it.operands[0]).operands[1]).operands[0];
        (length.unwrap_literal_bit32() as usize, it.operands[2].unwrap_literal_bit32() as usize)
    };
    let mut arrays: Vec<_> = strides.map(array).collect();
    arrays.sort();
    assert_eq!(
        arrays,
        [(5, size_of::<UvMapping>()), (MAX_LIGHTS, size_of::<LightUniforms>()), (MAX_VIEWS, size_of::<ViewUniforms>())]
    );
    assert!(size_of::<FrameUniforms>().max(size_of::<[ViewUniforms; MAX_VIEWS]>()) <= 16384);
}

#[test]
fn the_forward_shader_uses_projective_lookups_and_is_given_every_constant() {
    let module = forward_fragment_shader();
    for op in [Op::ImageSampleProjImplicitLod, Op::ImageSampleProjDrefImplicitLod] {
        assert!(module.all_inst_iter().any(|it| it.class.opcode == op));
    }
    let ids = module.annotations.iter().filter(|it| it.operands[1] == Operand::Decoration(Decoration::SpecId));
    let constants = all_constants(
        SurfaceVariant::PLAIN,
        &frame_constants(&Scene::open("bias").unwrap(), vk::Format::R8G8B8A8_SRGB),
    );
    assert_eq!(ids.map(|it| it.operands[2].unwrap_literal_bit32()).max(), Some(constants.len() as u32 - 1));
}

const TWO_SPOTS: &str = "
    camera = { position = [0, 7, 10], target = [0, 0, 0] }
    light = [
        { kind = 'spot', position = [-5, 5, 1], target = [-3, 0, 0], fov = 40, resolution = 256, slide = 'builtin:test-card' },
        { kind = 'spot', position = [5, 5, 1], target = [3, 0, 0], fov = 40, resolution = 256 },
    ]
    object = [
        { shape = 'plane', scale = 20 },
        { shape = 'box', position = [-3, 0.5, 0] },
        { shape = 'box', position = [3, 0.5, 0], spin = 30 },
    ]";

#[test]
fn a_view_is_redrawn_only_when_its_light_or_a_caster_in_it_moves() {
    validated(|gpu| {
        let (mut renderer, mut scene) = (Renderer::on(gpu).unwrap(), Scene::from_toml(TWO_SPOTS, ".").unwrap());
        let mut redrawn = |scene: &Scene, time| {
            renderer.render(scene, SIZE.x, SIZE.y, time).unwrap();
            renderer.stats.shadow_views_drawn
        };
        assert_eq!([redrawn(&scene, 0.0), redrawn(&scene, 0.0), redrawn(&scene, 1.0)], [2, 0, 1]);
        for (key, value, views) in
            [("light.0.color", "0.5", 0), ("camera.position.0", "1", 0), ("light.0.position.1", "6", 1)]
        {
            scene.set(key, value).unwrap();
            assert_eq!(redrawn(&scene, 1.0), views, "{key}");
        }
    });
}

#[test]
fn cached_and_uncached_frames_are_the_same_through_a_sequence_of_edits() {
    let edits = [
        ("light.0.position", "-4, 6, 2"),
        ("camera.position", "-3, 1.5, 1.5"),
        ("camera.target", "-3, 0, 0"),
        ("camera.position", "0, 7, 10"),
        ("object.1.position", "-3, 1, 0.5"),
        ("object.1.shadow", "false"),
        ("object.1.shadow", "true"),
        ("light.0.filter", "hard"),
        ("light.0.bias.slope", "0"),
        ("light.1.resolution", "64"),
        ("light.1.kind", "point"),
        ("light.1.kind", "sun"),
        ("study.depth", "linear"),
        ("light.0.shadow", "false"),
        ("light.0.shadow", "true"),
    ];
    validated(|gpu| {
        let (mut cached, mut uncached) = (Renderer::on(gpu).unwrap(), Renderer::on(gpu).unwrap());
        let mut scene = Scene::from_toml(TWO_SPOTS, ".").unwrap();
        let mut views_spared = 0;
        for (step, (key, value)) in edits.into_iter().enumerate() {
            scene.set(key, value).unwrap();
            for time in [step as f64, step as f64 + 1.0] {
                let shot = Shot { is_live: true, ..Shot::still(&scene, SIZE, time) };
                cached.draw_offscreen(&scene, shot).unwrap();
                uncached.draw_offscreen(&scene, Shot { reuses_shadows: false, ..shot }).unwrap();
                assert!(cached.read_offscreen().unwrap() == uncached.read_offscreen().unwrap(), "{key} at {time}");
                views_spared += uncached.stats.shadow_views_drawn - cached.stats.shadow_views_drawn;
            }
        }
        assert!(views_spared >= 10);
    });
}

#[test]
fn a_steady_frame_makes_nothing_and_waits_only_for_its_own_slot() {
    validated(|gpu| {
        let (mut renderer, scene) = (Renderer::on(gpu).unwrap(), Scene::open("hall").unwrap());
        for frame in 0..8 {
            gpu.faults().calls.clear();
            renderer.draw_offscreen(&scene, Shot::still(&scene, SIZE, f64::from(frame))).unwrap();
            if frame >= 2 {
                let expected =
                    ["waiting for the GPU", "beginning commands", "reading timestamps", "submitting commands"];
                assert_eq!(gpu.faults().calls, expected);
                assert_eq!(
                    renderer.frames.pass_times.iter().map(|(pass, _)| *pass).collect::<Vec<_>>(),
                    ["shadow pass", "forward pass"]
                );
            }
        }
    });
}

#[test]
fn each_call_may_fail_with_no_leak_and_the_next_frame_is_right() {
    let scene = "
        render.msaa = 1
        light = [{ kind = 'projector', resolution = 32, slide = 'builtin:test-card' }]
        object = [{ shape = 'box', texture = 'builtin:tiles' }]";
    let scene = Scene::from_toml(scene, ".").unwrap();
    // Validation reports any object that is left when the device goes.
    validated(|gpu| {
        let render = |renderer: &mut Renderer| renderer.render(&scene, 16, 16, 0.0);
        let expected = render(&mut Renderer::on(gpu).unwrap()).unwrap();
        let calls = std::mem::take(&mut gpu.faults().calls);
        assert!(calls.iter().filter(|call| call.contains("KiB")).count() >= 20);

        for (index, call) in calls.iter().enumerate().filter(|(_, call)| !call.contains("whole device")) {
            let is_lost = call.starts_with("waiting") || call.starts_with("submitting");
            let fault = if is_lost { vk::Result::ERROR_DEVICE_LOST } else { vk::Result::ERROR_OUT_OF_DEVICE_MEMORY };
            gpu.faults().calls.clear();
            gpu.faults().fail_at = Some((index, fault));
            let error = Renderer::on(gpu).and_then(|mut renderer| {
                let failed = render(&mut renderer);
                // A lost device never comes back, but memory can. A sample is enough, since each compiles shaders.
                assert!(is_lost || index % 5 != 0 || render(&mut renderer).unwrap() == expected, "after {call}");
                failed
            });
            let message = error.unwrap_err().to_string();
            assert!(
                message.contains(call) && message.contains(if is_lost { "lost" } else { "out of memory" }),
                "{message}"
            );
            assert_eq!(gpu.allocated_bytes(), 0, "after {call}");
        }
    });
}

#[test]
fn a_target_with_no_srgb_curve_gets_the_same_picture() {
    validated(|gpu| {
        let (mut renderer, mut scene) = (Renderer::on(gpu).unwrap(), Scene::open("projector").unwrap());
        for view in ["final", "visibility"] {
            scene.set("render.view", view).unwrap();
            let [srgb, plain] = [vk::Format::R8G8B8A8_SRGB, vk::Format::R8G8B8A8_UNORM].map(|format| {
                renderer
                    .draw_offscreen(&scene, Shot { format, is_live: true, ..Shot::still(&scene, SIZE, 0.0) })
                    .unwrap();
                renderer.read_offscreen().unwrap()
            });
            assert!(srgb.rgba().iter().zip(plain.rgba()).all(|(a, b)| a.abs_diff(*b) <= 2), "{view}");
        }
    });
}

#[test]
fn the_probe_reads_the_depth_that_each_formula_predicts() {
    // From 10 up, a card at distance 6 hides the floor at the origin, which the camera looks at.
    let text = "
        camera = { position = [0, 2, 6], target = [0, 0, 0] }
        light = [{ kind = 'spot', position = [0, 10, 0], target = [0, 0, 0], near = 2, far = 12 }]
        object = [{ shape = 'plane', scale = 20 }, { shape = 'plane', position = [0, 4, 0] }]";
    let projective = |distance: f32| 2.0 * (12.0 - distance) / (distance * (12.0 - 2.0));
    validated(|gpu| {
        let (mut renderer, mut scene) = (Renderer::on(gpu).unwrap(), Scene::from_toml(text, ".").unwrap());
        for (depth, format, expected) in
            [("projective", "d32", projective(6.0)), ("linear", "d32", 0.4), ("linear", "d16", 0.4)]
        {
            scene.set("study.depth", depth).unwrap();
            scene.set("study.format", format).unwrap();
            for _ in 0..3 {
                renderer
                    .draw_offscreen(
                        &scene,
                        Shot { probe: Some(uvec2(80, 45)), ..Shot::still(&scene, uvec2(161, 91), 0.0) },
                    )
                    .unwrap();
            }
            let reading = renderer.study.probe.reading.unwrap();
            let (view, stored) = reading.stored.unwrap();
            assert!(view == 0 && (stored - expected).abs() < 2e-5, "{depth} {format}: {stored}");
            assert!(format != "d16" || ((stored * 65535.0).round() - stored * 65535.0).abs() < 0.01);
            assert!(
                (reading.coord.w - 10.0).abs() < 1e-3
                    && (reading.coord.z / reading.coord.w - projective(10.0)).abs() < 1e-5
            );
            assert!(reading.visibility == 0.0 && reading.position.distance(dvec3(0.0, 0.0, 0.0)) < 0.01);
        }
    });
}

#[test]
fn validation_hears_a_real_mistake() {
    let validation = Validation::new();
    let gpu = Gpu::new(&GpuOptions::default().with_validation(Some(validation.clone()))).unwrap();
    validation.check().unwrap();
    // SAFETY: leaking a fence is against Vulkan's rules, and harms nothing.
    unsafe { gpu.device().create_fence(&vk::FenceCreateInfo::default(), None) }.unwrap();
    drop(gpu);
    assert!(validation.check().unwrap_err().to_string().contains("VkFence"));
}

//! The statements of an OBJ file, as lists.

use super::statements;
use super::statements::{Skipped, numbers, uncommented};
use crate::assets::limits;
use crate::error::{Result, ensure, fail};
use glam::{DVec3, Vec2, Vec3, vec2};
use std::collections::HashMap;
use std::ops::Range;

#[derive(Default)]
pub struct Obj {
    /// A line that cannot be read leaves a NaN, so that later ones keep their numbers.
    pub positions: Vec<DVec3>,
    /// As written, for as many of the positions as have one.
    pub colors: Vec<Option<Vec3>>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    pub corners: Vec<Corner>,
    pub groups: Vec<Group>,
    pub libraries: Vec<String>,
    pub has_points_or_lines: bool,
    pub skipped: Skipped,
}

/// Indices from 0. One that is out of range stands for none.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Corner {
    pub position: u32,
    pub uv: u32,
    pub normal: u32,
}

pub struct Face {
    pub line: usize,
    pub corners: Range<usize>,
    /// 0 for a flat face.
    pub smoothing_group: u32,
}

/// The faces that have one name and one material.
pub struct Group {
    pub name: String,
    pub material: String,
    pub faces: Vec<Face>,
}

#[derive(Default)]
struct State {
    name: String,
    material: String,
    smoothing_group: u32,
    /// `None` until a face follows the last change of name or material.
    group: Option<usize>,
    groups: HashMap<(String, String), usize>,
    triangles: usize,
}

pub fn parse(text: &str) -> Result<Obj> {
    let (mut obj, mut state) = (Obj::default(), State::default());
    statements::for_each(text, |line, keyword, rest| {
        let outcome = obj.read(&mut state, line, keyword, rest);
        obj.skipped.note(line, outcome);
        limits::VERTICES.check(obj.positions.len().max(obj.uvs.len().max(obj.normals.len()) / 3))?;
        limits::INSTANCES.check(obj.groups.len().max(obj.libraries.len()))?;
        limits::TRIANGLES.check(state.triangles)
    })?;
    Ok(obj)
}

impl Obj {
    fn read(&mut self, state: &mut State, line: usize, keyword: &str, rest: &str) -> Result<()> {
        match keyword {
            "v" => return self.read_position(rest),
            "vt" => {
                let ([u, v], count) = numbers(rest);
                // OBJ's v runs up the picture.
                let uv = vec2(u as f32, 1.0 - v as f32);
                self.uvs.push(if uv.is_finite() { uv } else { Vec2::ZERO });
                ensure!(count > 0, "`vt` needs a number");
            }
            "vn" => {
                let (normal, count) = numbers(rest);
                self.normals.push(if count == 3 {
                    DVec3::from(normal).normalize_or_zero().as_vec3()
                } else {
                    Vec3::ZERO
                });
                ensure!(count == 3, "`vn` needs three numbers");
            }
            "f" | "fo" => return self.read_face(state, line, rest),
            "p" | "l" => self.has_points_or_lines = true,
            "o" | "g" => {
                state.name = rest.into();
                state.group = None;
            }
            "usemtl" => {
                state.material = rest.into();
                state.group = None;
            }
            "mtllib" => self.libraries.push(rest.into()),
            "s" => {
                state.smoothing_group =
                    uncommented(rest).parse().unwrap_or(rest.to_lowercase().starts_with("on").into())
            }
            "curv" | "curv2" | "surf" => fail!("free-form curves and surfaces are not drawn"),
            "vp" | "cstype" | "deg" | "bmat" | "step" | "parm" | "trim" | "hole" | "scrv" | "sp" | "end" | "con"
            | "mg" | "bevel" | "c_interp" | "d_interp" | "lod" | "maplib" | "usemap" | "shadow_obj" | "trace_obj"
            | "ctech" | "stech" => {}
            _ => fail!("it is no OBJ statement"),
        }
        Ok(())
    }

    fn read_position(&mut self, rest: &str) -> Result<()> {
        let ([x, y, z, red, green, blue], count) = numbers(rest);
        if count == 6 {
            self.colors.resize(self.positions.len(), None);
            self.colors.push(Some(DVec3::new(red, green, blue).as_vec3()));
        }
        let position = DVec3::new(x, y, z);
        self.positions.push(if count >= 3 { position } else { DVec3::NAN });
        ensure!(count >= 3, "`v` needs three numbers");
        ensure!(position.is_finite(), "its position is NaN or infinite");
        Ok(())
    }

    fn read_face(&mut self, state: &mut State, line: usize, rest: &str) -> Result<()> {
        let (words, first) = (uncommented(rest).split_ascii_whitespace(), self.corners.len());
        let count = words.clone().count();
        limits::POLYGON_CORNERS.check(count)?;
        if count < 3 {
            self.has_points_or_lines = true;
            return Ok(());
        }
        state.triangles += count - 2;
        for word in words {
            let mut parts = word.split('/');
            let [position, uv, normal] = [self.positions.len(), self.uvs.len(), self.normals.len()].map(|so_far| {
                // A negative index counts back from the last so far.
                let index: i64 = parts.next()?.parse().ok()?;
                Some(u32::try_from(if index < 0 { so_far as i64 + index } else { index - 1 }).unwrap_or(u32::MAX))
            });
            let Some(position) = position else { fail!("a corner is not an index") };
            self.corners.push(Corner { position, uv: uv.unwrap_or(u32::MAX), normal: normal.unwrap_or(u32::MAX) });
        }
        let group = *state.group.get_or_insert_with(|| {
            *state.groups.entry((state.name.clone(), state.material.clone())).or_insert_with(|| {
                self.groups.push(Group {
                    name: state.name.clone(),
                    material: state.material.clone(),
                    faces: Vec::new(),
                });
                self.groups.len() - 1
            })
        });
        self.groups[group].faces.push(Face {
            line,
            corners: first..self.corners.len(),
            smoothing_group: state.smoothing_group,
        });
        Ok(())
    }
}

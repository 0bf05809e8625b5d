//! Ray-traced photographs of a wall and a post, whose colours are known. The lens is worked out here from
//! OpenCV's formulas, with nothing of gobo's.

use crate::support::*;
use gobo::glam::{DMat3, DQuat, DVec2, DVec3, dvec2, dvec3, uvec2};
use gobo::{Photo, Picture};

pub const SKY: [u8; 4] = [255, 0, 255, 255];

/// A rectangle that faces +Z, and its chart in the texture.
pub struct Card {
    top_left: DVec3,
    size: DVec2,
    chart: [DVec2; 2],
    tint: DVec3,
}

/// The wall, and a post in front of it.
pub const CARDS: [Card; 2] = [
    Card {
        top_left: dvec3(-1.0, 1.0, 0.0),
        size: dvec2(2.0, 2.0),
        chart: [dvec2(0.05, 0.05), dvec2(0.7, 0.95)],
        tint: dvec3(0.35, 0.25, 0.1),
    },
    Card {
        top_left: dvec3(-0.15, 0.6, 0.7),
        size: dvec2(0.3, 1.2),
        chart: [dvec2(0.8, 0.2), dvec2(0.95, 0.8)],
        tint: dvec3(0.05, 0.1, 0.4),
    },
];

impl Card {
    /// A place runs from (0, 0) at the top left to (1, 1).
    pub fn point(&self, place: DVec2) -> DVec3 {
        self.top_left + (place * self.size * dvec2(1.0, -1.0)).extend(0.0)
    }

    pub fn uv(&self, place: DVec2) -> DVec2 {
        self.chart[0] + place * (self.chart[1] - self.chart[0])
    }

    pub fn color(&self, place: DVec2) -> DVec3 {
        let point = self.point(place);
        self.tint * (1.0 + 0.4 * (9.0 * point.x).sin() * (7.0 * point.y + 1.0).cos())
    }

    /// The texel of `texture` at a place, and the colour that it should have.
    pub fn texel(&self, texture: &Picture, place: DVec2) -> ([u8; 4], [u8; 4]) {
        let size = dvec2(texture.width().into(), texture.height().into());
        let texel = (self.uv(place) * size).floor();
        let center = ((texel + 0.5) / size - self.chart[0]) / (self.chart[1] - self.chart[0]);
        (texture.pixel(texel.x as u32, texel.y as u32), encode(self.color(center)))
    }
}

/// The cards as an OBJ, with a material each. `uv` may move or drop their texture coordinates.
pub fn cards_obj(uv: impl Fn(&Card, DVec2) -> Option<DVec2>) -> String {
    let mut text = String::from("mtllib cards.mtl\n");
    for (card, name) in CARDS.iter().zip(["wall", "post"]) {
        let mut corners = Vec::new();
        for (index, place) in (-4..).zip([dvec2(0.0, 0.0), dvec2(0.0, 1.0), dvec2(1.0, 1.0), dvec2(1.0, 0.0)]) {
            let point = card.point(place);
            text += &format!("v {} {} {}\n", point.x, point.y, point.z);
            text += &uv(card, place).map_or(String::new(), |uv| format!("vt {} {}\n", uv.x, 1.0 - uv.y));
            corners.push(if uv(card, place).is_some() { format!("{index}/{index}") } else { index.to_string() });
        }
        text += &format!("usemtl {name}\nf {}\n", corners.join(" "));
    }
    text
}

pub fn write_cards(rig: &Rig, uv: impl Fn(&Card, DVec2) -> Option<DVec2>) -> std::path::PathBuf {
    rig.write("cards.mtl", "newmtl wall\nKd 1 1 1\nnewmtl post\nKd 1 1 1\nNs 50\n");
    rig.write("cards.obj", cards_obj(uv))
}

pub fn encode(color: DVec3) -> [u8; 4] {
    let [red, green, blue] = color.to_array().map(|channel| srgb(channel.min(1.0)));
    [red, green, blue, 255]
}

/// A 320x240 pinhole at `eye` that looks at the origin, with its centre off the middle and its pixels not square.
pub fn photo_from(path: impl Into<std::path::PathBuf>, eye: DVec3) -> Photo {
    let mut photo = Photo::new(path, uvec2(320, 240), dvec2(300.0, 285.0));
    let forward = -eye.normalize();
    let right = forward.cross(dvec3(0.15, 1.0, 0.0)).normalize();
    let rotation = DMat3::from_cols(right, forward.cross(right), forward).transpose();
    (photo.rvec, photo.tvec) = (DQuat::from_mat3(&rotation).to_scaled_axis(), rotation * -eye);
    photo.center = dvec2(164.25, 116.5);
    photo
}

/// Where a ray with a z of 1 lands, in pixels.
pub fn landing(photo: &Photo, ray: DVec2) -> DVec2 {
    let k = |index: usize| photo.distortion.get(index).copied().unwrap_or(0.0);
    let (DVec2 { x, y }, r2) = (ray, ray.length_squared());
    let bent = if photo.fisheye {
        let angle = r2.sqrt().atan();
        ray.normalize_or_zero() * (angle + (0..4).map(|index| k(index) * angle.powi(3 + 2 * index as i32)).sum::<f64>())
    } else {
        let radial = (1.0 + r2 * (k(0) + r2 * (k(1) + r2 * k(4)))) / (1.0 + r2 * (k(5) + r2 * (k(6) + r2 * k(7))));
        ray * radial
            + dvec2(2.0 * k(2) * x * y + k(3) * (r2 + 2.0 * x * x), k(2) * (r2 + 2.0 * y * y) + 2.0 * k(3) * x * y)
    };
    bent * photo.focal + photo.center
}

/// The pixel on which a point of the world lands.
pub fn pixel_of(photo: &Photo, point: DVec3) -> DVec2 {
    let in_view = DQuat::from_scaled_axis(photo.rvec) * point + photo.tvec;
    landing(photo, in_view.truncate() / in_view.z)
}

/// What a pixel's centre sees: the depth along the axis, the card, and the place on it.
pub fn cast(photo: &Photo, x: u32, y: u32) -> Option<(f64, &'static Card, DVec2)> {
    let pixel = dvec2(x.into(), y.into());
    let mut ray = (pixel - photo.center) / photo.focal;
    for _ in 0..if photo.distortion.is_empty() && !photo.fisheye { 0 } else { 25 } {
        ray += (pixel - landing(photo, ray)) / photo.focal;
    }
    let to_world = DQuat::from_scaled_axis(photo.rvec).inverse();
    let (eye, direction) = (to_world * -photo.tvec, to_world * ray.extend(1.0));
    CARDS.iter().rev().find_map(|card| {
        let depth = (card.top_left.z - eye.z) / direction.z;
        let place = (eye + direction * depth - card.top_left).truncate() / card.size * dvec2(1.0, -1.0);
        (depth > 0.0 && place.min_element() >= 0.0 && place.max_element() <= 1.0).then_some((depth, card, place))
    })
}

/// Writes the photograph. `retouch` is given each pixel's place and its true colour in linear light.
pub fn shoot(rig: &Rig, photo: &Photo, retouch: impl Fn(u32, u32, DVec3) -> [u8; 4]) {
    rig.write_png(&photo.path.to_string_lossy(), photo.pixels.x, photo.pixels.y, |x, y| {
        cast(photo, x, y).map_or(SKY, |(_, card, place)| retouch(x, y, card.color(place)))
    });
}

/// So many pinholes on an arc in front of the cards, as `images/0.png` and so on. They are not yet shot.
pub fn arc(rig: &Rig, count: usize) -> Vec<Photo> {
    let photo = |index: usize| {
        let angle = 1.2 * index as f64 / (count - 1) as f64 - 0.6;
        let eye = dvec3(angle.sin(), 0.15 * (index % 3) as f64 - 0.15, angle.cos()) * 3.6;
        let mut photo = photo_from(rig.path(&format!("images/{index}.png")), eye);
        photo.name = format!("{index}.png");
        photo
    };
    (0..count).map(photo).collect()
}

/// As COLMAP has it: the focal lengths, the centre from the first pixel's corner, and the distortion.
pub fn colmap_parameters(photo: &Photo) -> Vec<f64> {
    [&photo.focal.to_array()[..], &(photo.center + 0.5).to_array(), &photo.distortion].concat()
}

pub fn colmap_pose(photo: &Photo) -> Vec<f64> {
    let DQuat { x, y, z, w } = DQuat::from_scaled_axis(photo.rvec);
    vec![w, x, y, z, photo.tvec.x, photo.tvec.y, photo.tvec.z]
}

/// `cameras.txt` and `images.txt`, with a camera for each photograph.
pub fn colmap_text(model: &str, photos: &[Photo]) -> [String; 2] {
    let words = |numbers: Vec<f64>| numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
    let [mut cameras, mut images] = ["# Cameras\n", "# Images\n"].map(String::from);
    for (id, photo) in (7..).zip(photos) {
        cameras += &format!("{id} {model} {} {} {}\n", photo.pixels.x, photo.pixels.y, words(colmap_parameters(photo)));
        images += &format!("{} {} {id} {}\n", 90 - id, words(colmap_pose(photo)), photo.name);
        images += if id % 2 == 0 { "\n" } else { "10.5 20.5 -1 30 40 2\n" };
    }
    [cameras, images]
}

/// Shoots the photographs as they are, and writes their cameras into `sparse/0`.
pub fn write_project(rig: &Rig, photos: &[Photo]) {
    photos.iter().for_each(|photo| shoot(rig, photo, |_, _, color| encode(color)));
    let [cameras, images] = colmap_text("PINHOLE", photos);
    rig.write("sparse/0/cameras.txt", cameras);
    rig.write("sparse/0/images.txt", images);
}

/// One of each kind: a pinhole, a barrel with a tilt, OpenCV's rational model, and a fisheye.
pub fn lenses(photo: &Photo) -> [Photo; 4] {
    let kinds: [(&[f64], bool); 4] = [
        (&[], false),
        (&[-0.22, 0.06, 0.004, -0.003], false),
        (&[0.3, 0.1, 0.0, 0.002, 0.05, 0.1, 0.03, 0.01], false),
        (&[0.05, -0.02, 0.01, 0.003], true),
    ];
    kinds.map(|(distortion, fisheye)| {
        let mut photo = photo.clone();
        (photo.distortion, photo.fisheye) = (distortion.to_vec(), fisheye);
        photo
    })
}

/// A grid of places that keeps `margin` inside a card.
pub fn places(margin: f64) -> impl Iterator<Item = DVec2> {
    (0..24 * 24)
        .map(move |index| margin + (1.0 - 2.0 * margin) * dvec2((index % 24).into(), (index / 24).into()) / 23.0)
}

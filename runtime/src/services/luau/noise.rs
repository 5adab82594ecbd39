//! `math.noise`: Ken Perlin's "Improving Noise" (2002), in single precision as the VM has it.
//!
//! Each corner of the unit cube around a point gets a gradient, by a hash of its coordinates. The
//! noise is a smooth blend of how far the point lies along each.

use core::array::from_fn;

use crate::services::declare::services;

/// The permutation of Perlin's reference implementation.
const PERMUTATION: [u8; 256] = [
    151, 160, 137, 91, 90, 15, 131, 13, 201, 95, 96, 53, 194, 233, 7, 225, 140, 36, 103, 30, 69,
    142, 8, 99, 37, 240, 21, 10, 23, 190, 6, 148, 247, 120, 234, 75, 0, 26, 197, 62, 94, 252, 219,
    203, 117, 35, 11, 32, 57, 177, 33, 88, 237, 149, 56, 87, 174, 20, 125, 136, 171, 168, 68, 175,
    74, 165, 71, 134, 139, 48, 27, 166, 77, 146, 158, 231, 83, 111, 229, 122, 60, 211, 133, 230,
    220, 105, 92, 41, 55, 46, 245, 40, 244, 102, 143, 54, 65, 25, 63, 161, 1, 216, 80, 73, 209, 76,
    132, 187, 208, 89, 18, 169, 200, 196, 135, 130, 116, 188, 159, 86, 164, 100, 109, 198, 173,
    186, 3, 64, 52, 217, 226, 250, 124, 123, 5, 202, 38, 147, 118, 126, 255, 82, 85, 212, 207, 206,
    59, 227, 47, 16, 58, 17, 182, 189, 28, 42, 223, 183, 170, 213, 119, 248, 152, 2, 44, 154, 163,
    70, 221, 153, 101, 155, 167, 43, 172, 9, 129, 22, 39, 253, 19, 98, 108, 110, 79, 113, 224, 232,
    178, 185, 112, 104, 218, 246, 97, 228, 251, 34, 242, 193, 238, 210, 144, 12, 191, 179, 162,
    241, 81, 51, 145, 235, 249, 14, 239, 107, 49, 192, 214, 31, 181, 199, 106, 157, 184, 84, 204,
    176, 115, 121, 50, 45, 127, 4, 150, 254, 138, 236, 205, 93, 222, 114, 67, 29, 24, 72, 243, 141,
    128, 195, 78, 66, 215, 61, 156, 180,
];

/// The middles of the twelve edges of a cube, and four of them again.
#[rustfmt::skip]
const GRADIENTS: [[i8; 3]; 16] = [
    [1, 1, 0], [-1, 1, 0], [1, -1, 0], [-1, -1, 0],
    [1, 0, 1], [-1, 0, 1], [1, 0, -1], [-1, 0, -1],
    [0, 1, 1], [0, -1, 1], [0, 1, -1], [0, -1, -1],
    [1, 1, 0], [0, -1, 1], [-1, 1, 0], [0, -1, -1],
];

unsafe extern "C" {
    safe fn floorf(number: f32) -> f32;
}

services! {
    fn coil_luau_noise(x: f64, y: f64, z: f64) -> f64 {
        let point = [x as f32, y as f32, z as f32];
        let floor = point.map(|coordinate| floorf(coordinate));
        let (cube, offset) = (floor.map(|it| it as i32 as u8), from_fn(|axis| point[axis] - floor[axis]));
        let mut values: [f32; 8] = from_fn(|corner| slope(cube, offset, from_fn(|axis| (corner >> axis & 1) as u8)));
        // Each axis in turn halves the number of values.
        for (axis, t) in offset.into_iter().enumerate() {
            let share = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
            for pair in 0..4 >> axis {
                values[pair] = values[2 * pair] + share * (values[2 * pair + 1] - values[2 * pair]);
            }
        }
        values[0].into()
    }
}

/// How far a point at an offset in a cube lies along the gradient of one corner.
#[inline]
fn slope(cube: [u8; 3], offset: [f32; 3], corner: [u8; 3]) -> f32 {
    let hash = (0..3).fold(0, |hash: u8, axis| {
        PERMUTATION[usize::from(hash.wrapping_add(cube[axis]).wrapping_add(corner[axis]))]
    });
    let gradient = GRADIENTS[usize::from(hash % 16)];
    let along = |axis: usize| f32::from(gradient[axis]) * (offset[axis] - f32::from(corner[axis]));
    along(0) + along(1) + along(2)
}

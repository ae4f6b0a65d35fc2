use glam::*;

use crate::Point;

macro_rules! vectors {
    ($($scalar:ty: $two:ty, $three:ty, $four:ty;)*) => {$(
        vectors!($scalar, 2, $two);
        vectors!($scalar, 3, $three);
        vectors!($scalar, 4, $four);
    )*};
    ($scalar:ty, $dimension:literal, $vector:ty) => {
        impl Point for $vector {
            type Scalar = $scalar;
            const DIMENSION: usize = $dimension;

            fn coordinate(&self, axis: usize) -> $scalar {
                self[axis]
            }

            fn as_flat(points: &[Self]) -> Option<&[$scalar]> {
                Some(bytemuck::cast_slice(points))
            }
        }
    };
}

vectors! {
    f32: Vec2, Vec3, Vec4;
    f64: DVec2, DVec3, DVec4;
    i8: I8Vec2, I8Vec3, I8Vec4;
    i16: I16Vec2, I16Vec3, I16Vec4;
    i32: IVec2, IVec3, IVec4;
    i64: I64Vec2, I64Vec3, I64Vec4;
    u8: U8Vec2, U8Vec3, U8Vec4;
    u16: U16Vec2, U16Vec3, U16Vec4;
    u32: UVec2, UVec3, UVec4;
    u64: U64Vec2, U64Vec3, U64Vec4;
}

/// It is padded to four coordinates, and so is copied.
impl Point for Vec3A {
    type Scalar = f32;
    const DIMENSION: usize = 3;

    fn coordinate(&self, axis: usize) -> f32 {
        self[axis]
    }
}

//! What a header says of its points: how many there are of each return, and their bounds.

use ::las::raw::Header;

use super::COMPRESSED;

/// Where a point has its number of return, and in formats 6 to 10 its GPS time.
const RETURN: usize = 14;
const TIME: usize = 22;

pub(super) struct Tally {
    is_extended: bool,
    pub(super) count: u64,
    by_return: [u64; 15],
    /// The least and the most of x, y and z as they are stored, and of the time.
    bounds: [[f64; 2]; 4],
}

impl Tally {
    pub(super) fn new(header: &Header) -> Self {
        let is_extended = header.point_data_record_format & !COMPRESSED >= 6;
        Self { is_extended, count: 0, by_return: [0; 15], bounds: [[f64::MAX, f64::MIN]; 4] }
    }

    pub(super) fn add(&mut self, point: &[u8]) {
        self.count += 1;
        let number = usize::from(point[RETURN] & if self.is_extended { 15 } else { 7 });
        number.checked_sub(1).into_iter().for_each(|at| self.by_return[at] += 1);
        let place = point[..12].as_chunks().0.iter().map(|&bytes| i32::from_le_bytes(bytes).into());
        let time = point.get(TIME..).and_then(<[u8]>::first_chunk).filter(|_| self.is_extended);
        for ([least, most], x) in
            self.bounds.iter_mut().zip(place.chain(time.copied().map(f64::from_le_bytes)))
        {
            (*least, *most) = (least.min(x), most.max(x));
        }
    }

    pub(super) fn write_to(&self, header: &mut Header, minor: u8) {
        // Version 1.4 may leave the older, narrower counts at 0.
        if header.number_of_point_records > 0 {
            header.number_of_point_records = self.count as u32;
            header.number_of_points_by_return = std::array::from_fn(|at| self.by_return[at] as u32);
        }
        if let Some(large) = &mut header.large_file {
            (large.number_of_point_records, large.number_of_points_by_return) =
                (self.count, self.by_return);
        }
        let range = |axis: usize, scale: f64, offset: f64| {
            let [a, b] =
                self.bounds[axis].map(|x| if self.count > 0 { x * scale + offset } else { 0.0 });
            (a.min(b), a.max(b))
        };
        (header.min_x, header.max_x) = range(0, header.x_scale_factor, header.x_offset);
        (header.min_y, header.max_y) = range(1, header.y_scale_factor, header.y_offset);
        (header.min_z, header.max_z) = range(2, header.z_scale_factor, header.z_offset);
        // Version 1.5 adds the latest and the earliest time, which the library takes for padding.
        if let Some(times) = header.padding.get_mut(..16).filter(|_| minor == 5 && self.is_extended)
        {
            let (earliest, latest) = range(3, 1.0, 0.0);
            times.copy_from_slice([latest, earliest].map(f64::to_le_bytes).as_flattened());
        }
    }
}

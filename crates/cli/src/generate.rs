use closepairs_io::write_points;

use crate::args::Generate;
use crate::failure::{Failure, Result};
use crate::progress::Progress;

pub(crate) fn generate(args: &Generate) -> Result<()> {
    let (n, dimension) = (args.n as usize, args.dim as usize);
    let format = args.destination.format()?;
    let mut out = args.destination.open(&[])?;
    let mut room = Vec::<f64>::new();
    if room.try_reserve_exact(n.saturating_mul(dimension)).is_err() {
        return Err(Failure::Data(format!(
            "{n} points of {dimension} coordinates do not fit in memory"
        )));
    }
    drop(std::hint::black_box(room));
    let mut progress = Progress::start("generating");
    let coordinates = args.kind.generate(n, dimension, args.seed);
    if args.destination.is_terminal() {
        progress.clear();
    }
    write_points(&mut out, format, &coordinates, dimension)?;
    out.finish()
}

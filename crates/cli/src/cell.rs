//! The periodic box of a search: that of an index, of `--box`, or of the files.

use closepairs::{Error, PeriodicBox};
use closepairs_io::Lattice;

use crate::args::Source;
use crate::failure::{Failure, Result, say};
use crate::loaded::{Set, usage};

#[derive(Clone)]
pub(crate) struct Cell {
    pub(crate) periodic: PeriodicBox,
    /// The file that it is from, unless it was given by `--box`.
    file: Option<String>,
}

impl Cell {
    fn new(
        periodic: closepairs::Result<PeriodicBox>,
        file: Option<&String>,
    ) -> Result<Option<Self>> {
        let file = file.cloned();
        Ok(Some(Self { periodic: periodic.map_err(|error| blame(file.as_deref(), &error))?, file }))
    }

    /// An error in it, as one of its file or else of the usage.
    pub(crate) fn blame(&self, error: &Error) -> Failure {
        blame(self.file.as_deref(), error)
    }
}

fn blame(file: Option<&str>, error: &Error) -> Failure {
    file.map_or_else(|| Failure::Usage(error.to_string()), |name| Failure::data(name, error))
}

impl Source {
    /// An index brings its own. Any other must then be the same.
    pub(crate) fn periodic_cell(
        &self,
        sets: &[Set],
        lattices: &[(String, Lattice)],
    ) -> Result<Option<Cell>> {
        let mut indexes = self.all_indexes().peekable();
        let filled = sets.iter().find(|set| set.len > 0).and_then(|set| set.dimension);
        let has_index = indexes.peek().is_some();
        if has_index && self.cell.is_empty() && lattices.is_empty() && !self.pbc.is_empty() {
            return usage("an index brings its own periodic box, so --pbc does not apply");
        }
        let mut cell = self.given_cell(filled, lattices)?;
        if let Some(name) = cell.as_ref().and_then(|cell| cell.file.as_ref()).filter(|_| !has_index)
        {
            let open = vec!["0"; sets[0].dimension.unwrap_or(3)].join(",");
            say(format_args!(
                "note: {name}: periodic in its own cell; --box {open} turns that off"
            ));
        }
        let mut is_known = cell.is_some();
        for saved in indexes {
            let metric = saved.index.kept().metric();
            if is_known {
                let conflict = metric.check_cell(cell.as_ref().map(|cell| &cell.periodic));
                let other = cell.as_ref().and_then(|cell| cell.file.as_ref());
                conflict.map_err(|error| match other {
                    None if !self.cell.is_empty() => {
                        Failure::Usage(format!("{}: {error}", saved.name))
                    }
                    None => Failure::data(&saved.name, error),
                    Some(other) => Failure::data(
                        &saved.name,
                        format_args!("{error}, and {other} has its own cell; --box overrides that"),
                    ),
                })?;
            }
            (cell, is_known) = (
                metric
                    .cell()
                    .map(|own| Cell { periodic: own.clone(), file: Some(saved.name.clone()) }),
                true,
            );
        }
        Ok(cell)
    }

    /// That of `--box`, or else the files' own lattice. The dimension is that of the points, if there are any.
    pub(crate) fn given_cell(
        &self,
        dimension: Option<usize>,
        lattices: &[(String, Lattice)],
    ) -> Result<Option<Cell>> {
        if !self.cell.is_empty() {
            let numbers = self.cell.len();
            let cell = match dimension.unwrap_or(numbers) {
                d if d == numbers => {
                    let repeats = self.repeats(vec![true; d])?;
                    let side = |(&side, repeats): (&f64, bool)| if repeats { side } else { 0.0 };
                    PeriodicBox::rectangular(&Vec::from_iter(
                        self.cell.iter().zip(repeats).map(side),
                    ))
                }
                d if d * d == numbers => {
                    let vectors = Vec::from_iter(self.cell.chunks(d));
                    let is_filled = |vector: &&[f64]| vector.iter().any(|&x| x != 0.0);
                    PeriodicBox::partly_periodic(
                        &vectors,
                        &self.repeats(vectors.iter().map(is_filled).collect())?,
                    )
                }
                d => {
                    return usage(format!(
                        "--box has {numbers} numbers; {d}-D points need {d} lengths, or {} for cell vectors",
                        d * d
                    ));
                }
            };
            return Cell::new(cell, None);
        }
        let Some((name, lattice)) = lattices.first() else {
            return if self.pbc.contains(&true) {
                usage("--pbc needs --box, or a file with a cell")
            } else {
                Ok(None)
            };
        };
        if let Some((other, _)) = lattices.iter().find(|other| other.1 != *lattice) {
            return Err(Failure::Data(format!(
                "{name} and {other} have different lattices; choose one with --box"
            )));
        }

        let cell = PeriodicBox::partly_periodic(
            lattice.vectors.as_chunks::<3>().0,
            &self.repeats(lattice.periodic.into())?,
        );
        Cell::new(cell, Some(name))
    }

    /// Whether each cell vector repeats: by `--pbc`, or else as the cell says.
    fn repeats(&self, own: Vec<bool>) -> Result<Vec<bool>> {
        match (&self.pbc[..], own.len()) {
            ([], _) => Ok(own),
            (&[all], axes) => Ok(vec![all; axes]),
            (each, axes) if each.len() == axes => Ok(each.into()),
            (each, axes) => {
                usage(format!("--pbc has {} entries, but the cell has {axes} vectors", each.len()))
            }
        }
    }
}

//! PQR: a PDB file whose atoms end in x, y, z, a charge and a radius, with white space between them.

use crate::error::Result;
use crate::formats::recognise::pqr_atom;
use crate::gather::{Cell, Gatherer};
use crate::lines::Lines;
use crate::{Options, PointFile};

pub(crate) fn read(lines: Lines, options: &Options) -> Result<PointFile> {
    // The first nine columns are those of a PDB file.
    let names =
        super::FIELDS[..super::X + 3].iter().map(|field| field.0).chain(["charge", "radius"]);
    super::read_model(lines, super::schema(names), read_atom, options)
}

fn read_atom(line: &str, lines: &Lines, gatherer: &mut Gatherer) -> Result<()> {
    let Some((words, numbers)) = pqr_atom(line) else {
        return gatherer
            .reject(lines.here(), "the line does not end in x, y, z, a charge and a radius");
    };
    // The chain may be left out.
    let (serial, name, residue, chain, number) = match words[..] {
        [serial, name, residue, chain, number] => (serial, name, residue, chain, number),
        [serial, name, residue, number] => (serial, name, residue, "", number),
        _ => Default::default(),
    };
    gatherer.row(lines.here(), |column| match column {
        0 => Cell::Text(words.get(1..).unwrap_or(&[]).join(" ").into()),
        1..super::X => [serial, name, residue, chain, number][column - 1].into(),
        _ => numbers[column - super::X].into(),
    })
}

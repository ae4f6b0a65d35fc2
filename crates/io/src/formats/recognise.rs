//! Tells the formats that are read apart, whether or not their features are on.

use super::{foreign, fps, ipac, lammps, npy, sequences, tsplib, word_vectors, xyz};
use crate::error::{Error, Result};
use crate::lines::Lines;
use crate::number::{Notation, is_bare_integer};
use crate::{InputFormat, Options, Setting};

/// A grammar is tried on so many lines. The reader then holds the whole file to it.
const LINES: usize = 200;

pub(super) const OBJ_STATEMENTS: &str = "v vt vn vp f l p g o s mg usemtl mtllib usemap maplib cstype \
    deg bmat step curv curv2 surf parm trim hole scrv sp end con lod bevel c_interp d_interp \
    shadow_obj trace_obj ctech stech";

pub(super) const PDB_RECORDS: &str = "HEADER OBSLTE TITLE SPLIT CAVEAT COMPND SOURCE KEYWDS EXPDTA \
    NUMMDL MDLTYP AUTHOR REVDAT SPRSDE JRNL REMARK DBREF DBREF1 DBREF2 SEQADV SEQRES MODRES HET \
    HETNAM HETSYN FORMUL HELIX SHEET TURN SSBOND LINK LINKR CISPEP HYDBND SLTBRG SITE CRYST1 ORIGX1 \
    ORIGX2 ORIGX3 SCALE1 SCALE2 SCALE3 MTRIX1 MTRIX2 MTRIX3 TVECT MODEL ATOM HETATM ANISOU SIGATM \
    SIGUIJ TER ENDMDL CONECT MASTER END USER FTNOTE PARENT ROOT ENDROO BRANCH ENDBRA TORSDO";

/// The extensions of formats that are read, and that a text table is not expected to have.
const STRICT_EXTENSIONS: &str =
    "npy ply tsp vrp atsp parquet las laz json jsonl ndjson geojson fits";

/// Those of the other formats that are read.
const LOOSE_EXTENSIONS: &str =
    "obj off pcd pdb ent pdbqt pqr gro xyz extxyz pts vec fit ipac tbl tsv tab psv fps lammpstrj";

/// Whether the extension names a format, be it read or only recognised.
pub(crate) fn is_known_extension(extension: &str) -> bool {
    [STRICT_EXTENSIONS, LOOSE_EXTENSIONS, sequences::EXTENSIONS]
        .iter()
        .any(|list| is_listed(list, extension))
        || foreign::is_known_extension(extension)
}

pub(crate) fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// The name of a PDB record, which is in the first six columns.
pub(super) fn pdb_record(line: &str) -> &str {
    let name = line.split([' ', '\t']).next().unwrap_or(line);
    name.get(..6).unwrap_or(name)
}

/// Whether the format's reader takes bytes.
pub(super) fn is_binary(format: InputFormat) -> bool {
    use InputFormat::{Fits, Las, Npy, Parquet, Pcd, Ply};
    matches!(format, Fits | Npy | Parquet | Las | Ply | Pcd)
}

pub(super) fn by_signature(bytes: &[u8]) -> Option<InputFormat> {
    let next_word = |rest: &[u8], words: &[&[u8]]| {
        let next = rest.trim_ascii_start();
        next.len() < rest.len() && words.iter().any(|word| next.starts_with(word))
    };
    let lines = bytes[..bytes.len().min(1 << 12)].split(|byte| b"\r\n".contains(byte));
    let mut keys = lines.filter(|line| !line.is_empty() && !line.starts_with(b"#")).take(2);
    let is_pcd = |line: &[u8]| {
        [&b"VERSION "[..], b"FIELDS ", b"COLUMNS ", b"SIZE "]
            .iter()
            .any(|key| line.starts_with(key))
    };
    match bytes {
        _ if bytes.starts_with(npy::MAGIC) => Some(InputFormat::Npy),
        _ if bytes.starts_with(b"SIMPLE  =  ") => Some(InputFormat::Fits),
        [b'P', b'A', b'R', b'1', next, ..]
            if next.is_ascii_control() && !next.is_ascii_whitespace() =>
        {
            Some(InputFormat::Parquet)
        }
        [b'L', b'A', b'S', b'F', rest @ ..] if rest.iter().take(100).any(|&byte| byte == 0) => {
            Some(InputFormat::Las)
        }
        [b'p', b'l', b'y', rest @ ..] if next_word(rest, &[b"format", b"comment", b"obj_info"]) => {
            Some(InputFormat::Ply)
        }
        _ if bytes.starts_with(b"# .PCD") || keys.clone().count() == 2 && keys.all(is_pcd) => {
            Some(InputFormat::Pcd)
        }
        _ => None,
    }
}

pub(super) fn by_grammar(text: &str, options: &Options) -> Result<InputFormat> {
    let extension = options.extension();
    let filled = || {
        Lines::new(text)
            .take(10 * LINES)
            .map(str::trim_end)
            .filter(|line| !line.is_empty())
            .take(LINES)
    };
    let statements = || filled().map(str::trim_start).filter(|line| !line.starts_with('#'));
    if lammps::detect(text) {
        return Ok(InputFormat::Lammps);
    }
    let found = by_signature(text.as_bytes())
        .filter(|&format| matches!(format, InputFormat::Ply | InputFormat::Pcd));
    if let Some(format) =
        found.or_else(|| json(text, &extension)).or_else(|| sequences::detect(text, &extension))
    {
        return Ok(format);
    } else if let Some(error) = foreign::by_text(text, options) {
        return Err(error);
    }
    Ok(match extension.as_str() {
        _ if statements().next().is_some_and(|line| off_keyword(line).is_some()) => {
            InputFormat::Off
        }
        _ if fps::detect(text, &extension, options) => InputFormat::Fps,
        _ if ipac::detect(text) => InputFormat::Ipac,
        _ if tsplib::detect(text) => InputFormat::Tsplib,
        _ if xyz::detect(text, &extension) => InputFormat::Xyz,
        _ if is_obj(statements()) => InputFormat::Obj,
        _ if is_pqr(filled(), &extension) => InputFormat::Pqr,
        _ if is_pdb(filled()) => InputFormat::Pdb,
        _ if is_gro(text) => InputFormat::Gro,
        _ if word_vectors::detect(text, &extension) => InputFormat::WordVectors,
        "obj" => InputFormat::Obj,
        "off" => InputFormat::Off,
        "pdb" | "ent" | "pdbqt" => InputFormat::Pdb,
        "pqr" => InputFormat::Pqr,
        "gro" => InputFormat::Gro,
        "lammpstrj" => InputFormat::Lammps,
        "pcd" => InputFormat::Pcd,
        "extxyz" => InputFormat::Xyz,
        _ => InputFormat::Text,
    })
}

/// The refusal for a file whose name claims a format that its content is not read as.
pub(super) fn claimed(options: &Options) -> Option<Error> {
    let extension = options.extension();
    let is_read = is_listed(STRICT_EXTENSIONS, &extension);
    let cause =
        format_args!("the name ends in .{extension}, but the content is not of that format");
    let own =
        is_read.then(|| Error::malformed(cause).advise(Setting::Format, "{} names the format"));
    own.or_else(|| foreign::by_name(options))
}

fn json(text: &str, extension: &str) -> Option<InputFormat> {
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{1E}');
    let start = &text[..text.char_indices().nth(1 << 16).map_or(text.len(), |end| end.0)];
    let inner = start.get(1..)?.trim_start();
    let first_line = Lines::new(text).next()?.trim_end();
    let is_json = match text.as_bytes()[0] {
        b'{' => inner.starts_with(['"', '}']),
        // "[1],2,3" is a row with a name, and "[1. 2.]" is how NumPy prints.
        b'[' if inner.starts_with(['[', '{']) => {
            inner.starts_with('{') || first_line.contains(',') || first_line.len() < 3
        }
        b'[' => {
            first_line == "["
                || first_line.ends_with(']') && (first_line.contains(',') || inner.starts_with(']'))
        }
        _ => return None,
    };
    let kinds = "Feature FeatureCollection Point MultiPoint GeometryCollection LineString MultiLineString Polygon MultiPolygon";
    let mut types = start.split("\"type\"").skip(1).filter_map(|rest| rest.split('"').nth(1));
    let is_geographic = start.contains("\"features\"") || start.contains("\"coordinates\"");
    // A row of a table may have a geometry inside it. A large collection is cut off here.
    let mut values =
        serde_json::Deserializer::from_str(start.strip_prefix('[').unwrap_or(start)).into_iter();
    let is_row =
        values.next().and_then(std::result::Result::ok).is_some_and(|first: serde_json::Value| {
            !first["type"].as_str().is_some_and(|kind| is_listed(kinds, kind))
        });
    match is_json || extension.contains("json") {
        true if extension.contains("geojson")
            || !is_row && is_geographic && types.any(|kind| is_listed(kinds, kind)) =>
        {
            Some(InputFormat::GeoJson)
        }
        true => Some(InputFormat::Json),
        false => None,
    }
}

/// The letters before `OFF` on a first line, and what follows it.
pub(super) fn off_keyword(line: &str) -> Option<(&str, &str)> {
    let (letters, rest) = line.split_at(line.find("OFF")?);
    let mut unknown = letters;
    for part in ["ST", "C", "N", "C", "4", "n"] {
        unknown = unknown.strip_prefix(part).unwrap_or(unknown);
    }
    let rest = rest[3..].split('#').next().unwrap_or("");
    let is_counts = rest.trim() == "BINARY" || rest.split_whitespace().take(9).all(is_bare_integer);
    (unknown.is_empty() && is_counts).then_some((letters, rest))
}

fn is_obj<'t>(mut statements: impl Iterator<Item = &'t str>) -> bool {
    let (mut has_vertex, mut goes_on) = (false, false);
    let is_statement = |line: &str| {
        let mut words = line.split_whitespace();
        let keyword = words.next().unwrap_or("");
        has_vertex |= keyword == "v"
            && words.take(3).filter(|word| Notation::PLAIN.parse(word).is_some()).count() == 3;
        std::mem::replace(&mut goes_on, line.ends_with('\\')) || is_listed(OBJ_STATEMENTS, keyword)
    };
    statements.all(is_statement) && has_vertex
}

fn is_pdb<'t>(lines: impl Iterator<Item = &'t str>) -> bool {
    let records: Vec<_> = lines.map(|line| (pdb_record(line), line.len())).collect();
    let is_telling = |&(record, len): &(&str, usize)| {
        len >= 54 && is_listed("ATOM HETATM HEADER CRYST1 REMARK", record)
    };
    records.iter().all(|record| is_listed(PDB_RECORDS, record.0)) && records.iter().any(is_telling)
}

/// The words of a PQR atom after its record's name, and its x, y, z, charge and radius.
pub(super) fn pqr_atom(line: &str) -> Option<(Vec<&str>, [&str; 5])> {
    let is_decimal = |word: &&str| word.contains('.') && word.parse::<f64>().is_ok();
    let mut words = Vec::from_iter(line.get(pdb_record(line).len()..)?.split_whitespace().take(20));
    // An element's symbol may follow.
    words.pop_if(|word| word.len() <= 2 && word.chars().all(char::is_alphabetic));
    if words.iter().rev().take_while(|word| is_decimal(word)).count() == 5 {
        let numbers = words.split_off(words.len() - 5);
        return Some((words, numbers.try_into().ok()?));
    }
    // In the columns of a PDB file, numbers may touch.
    let [x, y, z] = [30, 38, 46].map(|start| line.get(start..start + 8).map_or("", str::trim));
    let mut rest = line.get(54..)?.split_whitespace();
    let numbers = [x, y, z, rest.next()?, rest.next()?];
    let words = line.get(6..30)?.split_whitespace().collect();
    (has_pdb_columns(line) && numbers.iter().all(is_decimal)).then_some((words, numbers))
}

/// Whether an atom's line has the decimal points of x, y and z where a PDB file has them.
pub(super) fn has_pdb_columns(line: &str) -> bool {
    [34, 42, 50].iter().all(|&at| line.as_bytes().get(at) == Some(&b'.'))
}

/// Without its name, a PQR file is told by atoms that are not in the columns of a PDB file.
fn is_pqr<'t>(lines: impl Iterator<Item = &'t str>, extension: &str) -> bool {
    let (atoms, others): (Vec<_>, Vec<_>) =
        lines.partition(|line| is_listed("ATOM HETATM", pdb_record(line)));
    others.iter().all(|line| is_listed(PDB_RECORDS, pdb_record(line)))
        && (extension == "pqr"
            || atoms.iter().all(|line| pqr_atom(line).is_some())
                && !atoms.iter().all(|line| has_pdb_columns(line)))
}

/// A title, a count, and an atom whose numbers are in fixed columns.
fn is_gro(text: &str) -> bool {
    let mut lines = Lines::new(text).skip(1);
    let is_count = lines.next().is_some_and(|line| is_bare_integer(line.trim()));
    is_count
        && lines.next().is_some_and(|atom| {
            let is_whole = |columns| {
                atom.get(columns).is_some_and(|field: &str| is_bare_integer(field.trim_start()))
            };
            let has_name = atom.get(5..15).is_some_and(|names| names.contains(char::is_alphabetic));
            is_whole(0..5) && has_name && is_whole(15..20) && atom.as_bytes().get(24) == Some(&b'.')
        })
}

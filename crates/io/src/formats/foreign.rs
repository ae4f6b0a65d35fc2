//! Formats that people try and that are not read. Each is named, with the way out.

use super::recognise::is_listed;
use crate::Options;
use crate::error::Error;
use crate::lines::Lines;

// In a way out, FILE stands for the file's name.
const AS_TABLE: &str = "save the points as CSV, Parquet or .npy";
const AS_MAP: &str = "convert it with GDAL: ogr2ogr -f GeoJSON points.geojson FILE";
const AS_WAYPOINTS: &str = "convert it with GDAL, naming waypoints or track_points: \
    ogr2ogr -f GeoJSON points.geojson FILE waypoints";
const AS_CLOUD: &str = "convert it to PLY or LAS";
const AS_SCAN: &str = "convert it with PDAL: pdal translate FILE points.las";
const AS_ATOMS: &str = "convert it with ASE: ase convert FILE atoms.extxyz";
const AS_PROTEIN: &str = "convert it with Gemmi: gemmi convert FILE atoms.pdb";
const FROM_LAMMPS: &str = "convert it with ASE: ase convert -i lammps-data FILE atoms.extxyz";
const AS_CATALOGUE: &str = "convert it with Astropy: \
    python -c \"from astropy.table import Table; Table.read('FILE').write('table.fits')\"";
const FROM_CDS: &str = "convert it with Astropy: \
    python -c \"from astropy.io import ascii; ascii.read('FILE').write('table.fits')\"";
const AS_WORDS: &str = "convert it with Gensim: python -c \"from gensim.models import KeyedVectors as K; \
    K.load_word2vec_format('FILE', binary=True).save_word2vec_format('words.vec')\"";
const UNPACK: &str = "decompress it first";

/// A signature is looked for in so many lines. A CIF file may start with a long licence.
const LINES: usize = 80;

/// What it is, the way out, its signatures, and its extensions.
type Foreign = (&'static str, &'static str, &'static [&'static [u8]], &'static str);

/// A file with one of these signatures is no text.
const BINARY: [Foreign; 21] = [
    (
        "a saved index",
        "open it with `Index::load`, or give the command the file itself, unpacked",
        &[b"\x89CPX"],
        "cpx",
    ),
    ("an Excel workbook", "save the sheet as CSV", &[b"\xD0\xCF\x11\xE0"], "xls xlsx xlsm xlsb"),
    ("a zip archive", "unpack it first", &[b"PK\x03\x04"], "zip"),
    ("an HDF5 file", AS_TABLE, &[b"\x89HDF"], "h5 hdf5 hdf h5ad"),
    ("a NetCDF file", AS_TABLE, &[b"CDF\x01", b"CDF\x02", b"CDF\x05"], "nc"),
    ("an Arrow or Feather file", AS_TABLE, &[b"ARROW1\0", b"\xFF\xFF\xFF\xFF"], "arrow feather"),
    ("a MATLAB file", AS_TABLE, &[b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"], "mat"),
    ("a FlatGeobuf file", AS_MAP, &[b"fgb\x03fgb", b"fgb\x02fgb"], "fgb"),
    ("a fastText model", "use the .vec file that goes with it", &[b"\xBA\x16\x4F\x2F"], ""),
    ("a Python pickle", AS_TABLE, &[b"\x80\x04\x95", b"\x80\x05\x95"], "pkl pickle"),
    ("an R data file", AS_TABLE, &[b"X\n\0\0\0", b"RDX3\n", b"RDX2\n"], "rds rdata"),
    ("an SQLite database or a GeoPackage", AS_MAP, &[b"SQLite format 3\0"], "sqlite gpkg"),
    ("a shapefile", AS_MAP, &[b"\0\0\x27\x0A"], "shp shx dbf"),
    ("an E57 scan", AS_SCAN, &[b"ASTM-E57"], "e57"),
    ("a glTF model", AS_CLOUD, &[b"glTF\x02"], "glb gltf"),
    (
        "a picture or a PDF file",
        AS_TABLE,
        &[b"\x89PNG", b"\xFF\xD8\xFF", b"II*\0", b"MM\0*", b"%PDF-"],
        "png jpg tif tiff pdf",
    ),
    ("compressed with zstd", UNPACK, &[b"\x28\xB5\x2F\xFD"], "zst"),
    ("compressed with xz", UNPACK, &[b"\xFD7zXZ"], "xz"),
    ("compressed with bzip2", UNPACK, &[b"BZh91AY"], "bz2"),
    ("a 7-Zip archive", "unpack it first", &[b"7z\xBC\xAF"], "7z"),
    ("a tar archive", "unpack it first", &[], "tar tgz"),
];

/// One of the first lines starts with the signature.
const TEXT: [Foreign; 18] = [
    ("a KML file", AS_MAP, &[b"<kml"], "kml"),
    ("a GPX file", AS_WAYPOINTS, &[b"<gpx"], "gpx"),
    ("a VOTable", AS_CATALOGUE, &[b"<VOTABLE", b"<vot:VOTABLE"], "vot votable"),
    (
        "a table of the CDS or of DAOPHOT",
        FROM_CDS,
        &[b"Byte-by-byte Description", b"#K IRAF"],
        "mrt",
    ),
    (
        "XML or HTML",
        AS_TABLE,
        &[b"<?xml", b"<!DOCTYPE", b"<!doctype", b"<html", b"<svg"],
        "xml html svg gml vtp vtu",
    ),
    ("a VTK file", AS_CLOUD, &[b"# vtk DataFile"], "vtk"),
    ("an STL mesh", AS_CLOUD, &[b"facet normal "], "stl"),
    ("a Gmsh mesh", AS_CLOUD, &[b"$MeshFormat"], "msh"),
    ("a DXF drawing or a PTX scan", AS_CLOUD, &[], "dxf ptx"),
    ("a LAMMPS data file", FROM_LAMMPS, &[], "lmp lammps"),
    (
        "a macromolecular CIF file",
        AS_PROTEIN,
        &[b"_entry.id", b"_atom_site.", b"_cell.length_a"],
        "mmcif",
    ),
    ("a CIF file", AS_ATOMS, &[b"loop_", b"_cell_length_a", b"#\\#CIF_"], "cif"),
    (
        "a SAM alignment or a GenBank record",
        "convert it to FASTA",
        &[b"@HD\tVN:", b"@SQ\tSN:", b"LOCUS       "],
        "sam gb gbk",
    ),
    ("an MDL or MOL2 molecule", AS_ATOMS, &[b"@<TRIPOS>", b"M  END", b"M  V30 "], "mol sdf mol2"),
    (
        "a VASP structure",
        AS_ATOMS,
        &[b"Direct\n", b"Cartesian\n", b"Selective dynamics"],
        "vasp poscar",
    ),
    ("an ESRI grid of heights", AS_TABLE, &[b"ncols ", b"NCOLS "], ""),
    ("a Matrix Market file", AS_TABLE, &[b"%%MatrixMarket"], "mtx"),
    ("a LAS well log", AS_TABLE, &[b"~VERSION", b"~Version"], ""),
];

fn refusal(what: &str, way_out: &str, options: &Options) -> Error {
    // Any other name would need quotes, which differ from shell to shell.
    let is_plain = |name: &&str| {
        !name.starts_with('-') && name.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c))
    };
    let name = options.name.as_deref().and_then(|name| name.to_str()).filter(is_plain);
    let way_out = way_out.replace("FILE", name.unwrap_or("FILE"));
    Error::unsupported(format_args!("this is {what}, which is not read; {way_out}"))
}

pub(super) fn by_signature(bytes: &[u8], options: &Options) -> Option<Error> {
    let has_part =
        |part: &[u8]| memchr::memmem::find(&bytes[..bytes.len().min(1 << 16)], part).is_some();
    let found =
        BINARY.iter().find(|known| known.2.iter().any(|signature| bytes.starts_with(signature)));
    let (what, way_out) = match found {
        _ if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) => {
            ("a tar archive", "unpack it first")
        }
        Some(("a zip archive", ..)) if has_part(b"xl/") => {
            ("an Excel workbook (.xlsx)", "save the sheet as CSV")
        }
        Some(("a zip archive", ..)) if has_part(b"opendocument") => {
            ("an OpenDocument file (.ods)", "save the sheet as CSV")
        }
        Some(("a zip archive", ..)) if has_part(b".npy") => {
            ("a zip archive of arrays (.npz)", "save one as .npy")
        }
        None if is_binary_word2vec(bytes) => ("the binary form of word2vec", AS_WORDS),
        found => (found?.0, found?.1),
    };
    Some(refusal(what, way_out, options))
}

/// A line with the two counts, and then each word with a space and its vector as 32-bit floats.
fn is_binary_word2vec(bytes: &[u8]) -> bool {
    let vector = || {
        let (counts, rest) = bytes.split_at(bytes.iter().take(40).position(|&byte| byte == b'\n')?);
        let (words, dimension) = str::from_utf8(counts).ok()?.trim_end().split_once(' ')?;
        let dimension = words.parse::<u64>().ok().and(dimension.parse::<u16>().ok())?;
        let start = rest.iter().take(200).position(|&byte| byte == b' ')? + 1;
        rest.get(start..start + 4 * usize::from(dimension))
    };
    // Text in any encoding but UTF-16 has no control characters, and few bytes outside ASCII.
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    vector().is_some_and(|vector| {
        vector.iter().any(is_control)
            || 4 * vector.iter().filter(|byte| !byte.is_ascii()).count() > vector.len()
                && str::from_utf8(vector).is_err_and(|error| error.error_len().is_some())
    })
}

pub(super) fn by_text(text: &str, options: &Options) -> Option<Error> {
    let lines: Vec<_> = Lines::new(text).take(LINES).map(str::trim).collect();
    // A signature that ends in a line feed is the whole line, and a tag may stand anywhere in XML.
    let has = |signature: &[u8]| match signature.strip_suffix(b"\n") {
        Some(whole) => lines.iter().any(|line| line.as_bytes() == whole),
        None => lines.iter().map(|line| line.as_bytes()).any(|line| {
            line.starts_with(signature)
                || line.starts_with(b"<?xml")
                    && signature[0] == b'<'
                    && memchr::memmem::find(line, signature).is_some()
        }),
    };
    let is_molecule =
        lines.get(3).is_some_and(|line| line.ends_with(" V2000") || line.ends_with(" V3000"));
    let has_words = |words: &[&str]| {
        let mut codes = lines.iter().map(|line| line.split('#').next().unwrap_or(""));
        codes.any(|code| Vec::from_iter(code.split_whitespace().take(9)).ends_with(words))
    };
    let is_lammps =
        has_words(&["atoms"]) && (has_words(&["xlo", "xhi"]) || has_words(&["atom", "types"]));
    let found = TEXT.iter().find(|known| {
        known.2.iter().any(|signature| has(signature))
            || is_molecule && known.3.starts_with("mol")
            || is_lammps && known.1 == FROM_LAMMPS
    })?;
    Some(refusal(found.0, found.1, options))
}

fn named(extension: &str) -> Option<&'static Foreign> {
    BINARY.iter().chain(&TEXT).find(|known| !extension.is_empty() && is_listed(known.3, extension))
}

pub(super) fn by_name(options: &Options) -> Option<Error> {
    let extension = options.extension();
    let found = named(&extension)?;
    Some(refusal(&format!("named as {} (.{extension})", found.0), found.1, options))
}

pub(super) fn is_known_extension(extension: &str) -> bool {
    named(extension).is_some()
}

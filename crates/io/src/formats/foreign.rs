//! Formats that people try and that are not read. Each is named, with the way out.

use super::recognise::is_listed;
use crate::Options;
use crate::error::Error;
use crate::lines::Lines;

const AS_TABLE: &str = "save the points as CSV, Parquet or .npy";
const AS_MAP: &str = "convert it to GeoJSON, or to CSV with a WKT column";
const AS_CLOUD: &str = "convert it to PLY or LAS";
const AS_ATOMS: &str = "convert it to extended XYZ";
const UNPACK: &str = "decompress it first";

/// What it is, the way out, its signatures, and its extensions.
type Foreign = (&'static str, &'static str, &'static [&'static [u8]], &'static str);

/// A file with one of these signatures is no text.
const BINARY: [Foreign; 19] = [
    ("an Excel workbook", "save the sheet as CSV", &[b"\xD0\xCF\x11\xE0"], "xls xlsx xlsm xlsb"),
    ("a zip archive", "unpack it first", &[b"PK\x03\x04"], "zip"),
    ("an HDF5 file", AS_TABLE, &[b"\x89HDF"], "h5 hdf5 hdf h5ad"),
    ("a NetCDF file", AS_TABLE, &[b"CDF\x01", b"CDF\x02", b"CDF\x05"], "nc"),
    ("an Arrow or Feather file", AS_TABLE, &[b"ARROW1\0", b"\xFF\xFF\xFF\xFF"], "arrow feather"),
    ("a MATLAB file", AS_TABLE, &[b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"], "mat"),
    ("a FITS file", AS_TABLE, &[b"SIMPLE  =  "], "fits"),
    ("a Python pickle", AS_TABLE, &[b"\x80\x04\x95", b"\x80\x05\x95"], "pkl pickle"),
    ("an R data file", AS_TABLE, &[b"X\n\0\0\0", b"RDX3\n", b"RDX2\n"], "rds rdata"),
    ("an SQLite database or a GeoPackage", AS_MAP, &[b"SQLite format 3\0"], "sqlite gpkg"),
    ("a shapefile", AS_MAP, &[b"\0\0\x27\x0A"], "shp shx dbf"),
    ("an E57 scan", AS_CLOUD, &[b"ASTM-E57"], "e57"),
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
const TEXT: [Foreign; 14] = [
    ("a KML file", AS_MAP, &[b"<kml"], "kml"),
    ("a GPX file", AS_MAP, &[b"<gpx"], "gpx"),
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
    ("a LAMMPS dump", AS_ATOMS, &[b"ITEM: TIMESTEP", b"ITEM: NUMBER OF"], "lammpstrj"),
    ("a CIF file", AS_ATOMS, &[b"loop_", b"_cell_length_a", b"_entry.id"], "cif mmcif"),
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

fn refusal(what: &str, way_out: &str) -> Error {
    Error::unsupported(format_args!("this is {what}, which is not read; {way_out}"))
}

pub(super) fn by_signature(bytes: &[u8]) -> Option<Error> {
    let has_part =
        |part: &[u8]| memchr::memmem::find(&bytes[..bytes.len().min(1 << 16)], part).is_some();
    let found =
        BINARY.iter().find(|known| known.2.iter().any(|signature| bytes.starts_with(signature)));
    Some(match found {
        _ if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) => {
            refusal("a tar archive", "unpack it first")
        }
        Some(("a zip archive", ..)) if has_part(b"xl/") => {
            refusal("an Excel workbook (.xlsx)", "save the sheet as CSV")
        }
        Some(("a zip archive", ..)) if has_part(b"opendocument") => {
            refusal("an OpenDocument file (.ods)", "save the sheet as CSV")
        }
        Some(("a zip archive", ..)) if has_part(b".npy") => {
            refusal("a zip archive of arrays (.npz)", "save one as .npy")
        }
        found => refusal(found?.0, found?.1),
    })
}

pub(super) fn by_text(text: &str) -> Option<Error> {
    let lines: Vec<_> = Lines::new(text).take(40).map(str::trim).collect();
    // A signature that ends in a line feed is the whole line.
    let has = |signature: &[u8]| match signature.strip_suffix(b"\n") {
        Some(whole) => lines.iter().any(|line| line.as_bytes() == whole),
        None => lines.iter().any(|line| line.as_bytes().starts_with(signature)),
    };
    let is_molecule =
        lines.get(3).is_some_and(|line| line.ends_with(" V2000") || line.ends_with(" V3000"));
    let found = TEXT.iter().find(|known| {
        known.2.iter().any(|signature| has(signature)) || is_molecule && known.3.starts_with("mol")
    })?;
    Some(refusal(found.0, found.1))
}

pub(super) fn by_name(options: &Options) -> Option<Error> {
    let extension = Some(options.extension()).filter(|extension| !extension.is_empty())?;
    let found = BINARY.iter().chain(&TEXT).find(|known| is_listed(known.3, &extension))?;
    Some(refusal(&format!("named as {} (.{extension})", found.0), found.1))
}

use std::io::Read;

use closepairs_io::{Content, Label, read};

use crate::{notices, open, refused, rows, with};

pub(crate) const TSPLIB: &str = "NAME : t\nDIMENSION: 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 1.5 2\n2 3e0 4\nEOF\n";
pub(crate) const XYZ: &str = "2\nnote=\"pbc=F\" Lattice=\"4 0 0 1 5 0 0 0 6\" Properties=id:I:1:species:S:1:pos:R:3 pbc=\"T T F\"\n\
    7 O 1 2 3.5\n8 H 4 5 6\n1\n\nC 7 8 9\n";

pub(crate) fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

/// A face, and then the vertices (1, 2.5) and (-3, 4).
pub(crate) fn ply(format: &str) -> Vec<u8> {
    let header = format!(
        "ply\nformat {format} 1.0\ncomment é\nelement face 1\nproperty list uchar int v\n\
         element vertex 2\nproperty double y\nproperty short x\nend_header\n"
    );
    let mut fields = vec![vec![1], 7i32.to_le_bytes().into()];
    for (y, x) in [(2.5f64, 1i16), (4.0, -3)] {
        fields.extend([y.to_le_bytes().into(), x.to_le_bytes().into()]);
    }
    if format == "binary_big_endian" {
        fields.iter_mut().for_each(|bytes| bytes.reverse());
    }
    [header.into(), if format == "ascii" { "1 7\n2.5 1\n4 -3\n".into() } else { fields.concat() }]
        .concat()
}

pub(crate) fn matrix(layout: &str, cells: &str) -> String {
    format!(
        "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{cells}\nEOF\n"
    )
}

#[test]
fn arrays_of_every_type_and_order() {
    let expected = [[1.0, 2.0], [3.0, 4.0]];
    for bytes in [
        npy("<f8", false, "(2, 2)", &[1f64, 2.0, 3.0, 4.0].map(f64::to_le_bytes).concat()),
        npy(">f4", true, "(2, 2)", &[1f32, 3.0, 2.0, 4.0].map(f32::to_be_bytes).concat()),
        npy(">i8", false, "(2, 2)", &[1, 2, 3, 4].map(i64::to_be_bytes).concat()),
        npy("|u1", false, "(2, 2)", &[1, 2, 3, 4]),
    ] {
        assert_eq!(rows(&open(bytes).unwrap()), expected);
    }
    assert_eq!(rows(&open(npy("|i1", false, "(2,)", &[1, 255])).unwrap()), [[1.0], [-1.0]]);
    refused(npy("<f8", false, "(1000000000000, 3)", &[0; 8]), "promises 24000000000000 bytes");
    refused(npy("<f8", false, "(1, 1, 1)", &[0; 8]), "shape is [1, 1, 1]");
    refused(npy("<c8", false, "(1,)", &[0; 8]), "not f32, f64 or integers");
    refused(
        npy("<f4", false, "(2,)", &[1.0, f32::NAN].map(f32::to_le_bytes).concat()),
        "row 1, column 1: NaN",
    );
    refused(npy("<u8", false, "(1,)", &[255; 8]), "beyond");
}

#[test]
fn ply_in_each_storage_with_faces_first() {
    for format in ["ascii", "binary_little_endian", "binary_big_endian"] {
        let bytes = ply(format);
        assert_eq!(rows(&open(&bytes).unwrap()), [[1.0, 2.5], [-3.0, 4.0]], "{format}");
        assert!(open(&bytes[..bytes.len() - 3]).is_err());
    }
    refused(
        String::from_utf8(ply("ascii")).unwrap().replace("vertex 2", "vertex 9000000000"),
        "promises",
    );
}

#[test]
fn tsplib_nodes_and_every_matrix_layout() {
    assert_eq!(rows(&open(TSPLIB).unwrap()), [[1.5, 2.0], [3.0, 4.0]]);
    refused(TSPLIB.replace("N: 2", "N: 3"), "DIMENSION is 3, but the section ends after 2 nodes");
    for (layouts, cells) in [
        (["FULL_MATRIX"; 2], "0 1 2 3 1 0 4 5\n2 4 0 6 3 5 6 0"),
        (["UPPER_ROW", "LOWER_COL"], "1 2 3 4 5 6"),
        (["LOWER_ROW", "UPPER_COL"], "1 2 4 3 5 6"),
        (["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], "0 1 2 3 0 4 5 0 6 0"),
        (["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], "0 1 0 2 4 0 3 5 6 0"),
    ] {
        for layout in layouts {
            let Content::Matrix { points: 4, condensed } =
                open(matrix(layout, cells)).unwrap().content
            else {
                panic!()
            };
            assert_eq!(condensed, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0], "{layout}");
        }
    }
    refused(matrix("FULL_MATRIX", "0 1 2 3 9"), "not symmetric: nodes 1 and 2");
    refused(matrix("UPPER_ROW", "1 2 3 4"), "ends in row 2 of 4");
    refused(matrix("UPPER_ROW", "1").replace(": 4", ": 4000000000"), "more than the file holds");
}

#[test]
fn xyz_frames_and_their_lattice() {
    let first = read(XYZ.as_bytes(), &with(|options| options.label = Label::Found)).unwrap();
    assert!(
        rows(&first) == [[1.0, 2.0, 3.5], [4.0, 5.0, 6.0]] && first.names.label(1) == Some("H")
    );
    assert!(notices(&first).contains("the first of 2 frames"));
    assert_eq!(
        first.lattice.map(|cell| (cell.vectors[3], cell.periodic)),
        Some((1.0, [true, true, false]))
    );
    let frame = |frame| read(XYZ.as_bytes(), &with(|options| options.frame = Some(frame)));
    assert!(
        rows(&frame(1).unwrap()) == [[7.0, 8.0, 9.0]]
            && frame(1).unwrap().lattice.is_none()
            && frame(2).is_err()
    );
    assert_eq!(
        rows(&open("2\n-76.4\n8 0 0 0.5\n1 0 0 1\n").unwrap()),
        [[0.0, 0.0, 0.5], [0.0, 0.0, 1.0]]
    );
    refused("3\nwater\nO 0 0 0\nH 0 0 1\n", "should have 3 atoms");
    refused("1\nwater\nO 0 0 0\nH 0 0 1\n", "line 4");
}

#[test]
fn any_format_may_be_gzipped() {
    for bytes in [TSPLIB.into(), ply("binary_big_endian"), b"1,2\n3,4\n".to_vec()] {
        let mut packed = Vec::new();
        flate2::read::GzEncoder::new(&bytes[..], Default::default())
            .read_to_end(&mut packed)
            .unwrap();
        assert_eq!(rows(&open(&packed).unwrap()), rows(&open(bytes).unwrap()));
        refused(&packed[..packed.len() - 5], "cannot decompress");
    }
}

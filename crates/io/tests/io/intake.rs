//! Each kind of file that could be misread, beyond the samples that the command's tests hold.

use closepairs_io::{
    Content, Error, ErrorKind, HashBase, Items, Options, PointFile, Setting, read,
};

use crate::formats::npy;
use crate::{notices, open, refused, rows, with};

fn named(name: &str, bytes: impl AsRef<[u8]>) -> Result<PointFile, Error> {
    read(bytes.as_ref(), &with(|options| options.name = Some(name.into())))
}

#[test]
fn two_points_in_many_formats() {
    let atom = |serial, [x, y, z]: [f64; 3]| {
        format!("ATOM  {serial:5}  CA  GLY A   1    {x:8.3}{y:8.3}{z:8.3}  1.00  0.00\n")
    };
    let points = [[1.5, -2.0, 3.0], [4.0, 5.25, 6.5]];
    let pdb = format!(
        "CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1\nMODEL        1\n{}{}ENDMDL\nMODEL        2\n{0}",
        atom(1, points[0]),
        atom(2, points[1])
    );
    for (name, text) in [
        ("a.xyz", "1.5 -2 3 255 0 0\n4 5.25 6.5 0 9 0\n"),
        ("a.xyzn.gz", "1.5,-2,3,0,0,1\n4,5.25,6.5,0,1,0\n"),
        ("a.pts", "1\n1.5 -2 3 -90\n1\n4 5.25 6.5 17\n"),
        ("", "# x, y, z, nx, ny, nz\n1.5 -2 3 0 0 1\n4 5.25 6.5 0 1 0\n"),
        ("", "X (µm)\tY (µm)\tZ (µm)\tArea\n1.5\t-2\t3\t7\n4\t5.25\t6.5\t8\n"),
        ("", "u,v,t,R,G,B\n1.5,-2,3,1,2,3\n4,5.25,6.5,4,5,6\n"),
        ("", "x y z\n\"a\" 1.5 -2 3\n\"b\" 4 5.25 6.5\n"),
        ("", "id,x,y,z\n#a7,1.5,-2,3\n#1,0,0,0\n2,4,5.25,6.5\n"),
        ("", "id,vector\n1,\"[1.5, -2, 3]\"\n2,\"[4, 5.25, 6.5]\"\n"),
        ("", "POINT Z (1.5 -2 3)\nSRID=25832;POINT ZM(4 5.25 6.5 9)\n"),
        ("", "h;geom\n7;MULTIPOINT Z ((1.5 -2 3))\n8;point z (4 5.25 6.5)\n"),
        ("", "[1.5 -2. 3.]\n[4. 5.25 6.5]\n"),
        ("", "(1.5, -2, 3),\n(4, 5.25, 6.5),\n"),
        ("", "[\n [1.5, -2, 3],\n [4, 5.25, 6.5]\n]\n"),
        ("", "[[\"x\",\"y\",\"z\",\"m\"],[1.5,-2,3,1],[4,5.25,6.5,2]]"),
        (
            "",
            "{\"m\":1,\"pos\":{\"x\":1.5,\"y\":-2,\"z\":3}}\n{\"pos\":{\"z\":6.5,\"y\":5.25,\"x\":4}}",
        ),
        ("", "[{\"id\":1,\"embedding\":[1.5,-2,3]},{\"id\":2,\"embedding\":[4,5.25,6.5]}]"),
        (
            "",
            "{\"type\":\"FeatureCollection\",\"crs\":{\"properties\":{\"name\":\"EPSG:25832\"}},\"features\":[{\"type\":\"Feature\",\"properties\":null,\"geometry\":{\"type\":\"MultiPoint\",\"coordinates\":[[1.5,-2,3],[4,5.25,6.5]]}}]}",
        ),
        ("", "v 1.5 -2 3 1 0 0\nvn 0 0 1\nv 4 5.25 \\\n6.5 # last\nf 1 2 -1\n"),
        ("", "COFF2 1 0\n# a remark\n1.5 -2 3 9 9 9 9\n4 5.25 6.5 9 9 9 9\n2 0 1\n"),
        ("", "2\nthe x and y planes\nC 1.5 -2 3 0.1\nO 4 5.25 6.5 0.2\n"),
        ("", "2\nname x y z\nmill 1.5 -2 3\nquay 4 5.25 65d-1\n"),
        ("", "2\nProperties=note:S:1:pos:R:3\n\"a b\" 1.5 -2 3\nc 4 5.25 6.5\n"),
        (
            "",
            "t\n2\n    1SOL     OW    1   1.50000  -2.00000   3.00000\n    1SOL    HW1    2   4.00000   5.25000   6.50000\n 0 0 0\n",
        ),
        ("", &pdb),
    ] {
        let file = named(name, text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert!(rows(&file) == points && file.lattice.is_none(), "{text:?}: {:?}", rows(&file));
    }
    assert_eq!(rows(&named("a.txt", "1.5 -2 3 0 0 1\n4 5.25 6.5 0 1 0\n").unwrap())[0].len(), 6);
}

#[test]
fn rival_readings_name_the_setting_that_settles_them() {
    for (name, text, setting) in [
        ("", "a,(1.5, 2.5, 3.5)\nb,(4.5, 5.5, 6.5)\n", Setting::Columns),
        ("", "1.5m,2.5,3.5\n4.5m,5.5,6.5\n", Setting::Columns),
        ("a.xyz", "1 0.5 0.5 0.5\n2 0.1 0.7 0.2\n3 0.9 0.3 0.4\n", Setting::Columns),
        ("", "x;y\n6.912;289\n4.459;537\n", Setting::Decimal),
        ("", "x\ty\tarea\n6.912\t2.890\t1,5\n", Setting::Decimal),
        ("", "3 2\n0.5 0.1\n0.7 0.2\n0.9 0.4\n", Setting::Header),
        ("", "0,1,2,3\n9,9,7,5\n4,8,1,1\n", Setting::Header),
        ("", "n,x,y\n\"a,1,2\nb\",3,4\nc,5,6\n", Setting::Quotes),
        ("", "1\n9 9 9 90 90 90\nH 0 0 0\n", Setting::IgnoreLattice),
        (
            "",
            "1\nCELL(abcABC): 9 9 9 90 90 90 positions{angstrom} cell{atomic_unit}\nH 0 0 0\n",
            Setting::IgnoreLattice,
        ),
    ] {
        let error = named(name, text).map(|file| rows(&file)).expect_err(text);
        assert_eq!(
            (error.kind(), error.setting()),
            (ErrorKind::Ambiguous, Some(setting)),
            "{text:?}: {error}"
        );
        assert!(
            error.with_names(|_| Some("THAT".into())).contains("THAT")
                && !error.cause().contains("--")
        );
    }
    let places = "# lon and lat of the wells\n15.2 57.1\n9.5 59.8\n";
    let error = read(places.as_bytes(), &with(|options| options.geographic = true)).unwrap_err();
    assert_eq!(error.setting(), Some(Setting::Columns));
}

#[test]
fn a_reading_must_explain_the_whole_file() {
    refused("OFF\n1 0 0\n0 0 0\n1 1 1\n", "line 4: there is more data");
    refused("v 0 0 0\nv 1 1 1\nf 1 2 3\n", "names vertex 3, but the file has 2");
    refused(
        "2\nProperties=species:S:1:pos:R:3\nH 1 0 0 0\nH 2 0 0 1\n",
        "5 columns, where Properties has 4",
    );
    refused("[[1, 2], [3, 4, 5]]", "row 1: 3 values, where the first row has 2");
    refused("[[1, 2],\n[3, 4]] 5,", "line 2");
    refused(
        "g\nPOINT (1 2)\n\"LINESTRING (0 0, 1 1)\"\nPOINT (3 4)\n",
        "line 3, column 1 (g): a LINESTRING is not a point",
    );
    refused("NAME: t\nTYPE: TOUR\nDIMENSION: 2\nTOUR_SECTION\n1\n2\n-1\n", "tour");
    refused(
        [npy("|u1", false, "(1,)", &[1]), npy("|u1", false, "(1,)", &[2])].concat(),
        "another array follows",
    );
    refused(
        [crate::formats::ply("binary_big_endian"), vec![0; 10]].concat(),
        "more data than the header declares",
    );
    let shifted = "ATOM 1 N GLY A 1 20.693 21.156 13.937 1.00 10.83 N and some more\n";
    assert!(named("a.pdb", shifted).unwrap_err().cause().contains("columns 31 to 54"));
}

#[test]
fn a_known_format_that_is_not_read_is_named() {
    for (name, bytes, what) in [
        ("", &b"PK\x03\x04....xl/workbook.xml"[..], "Excel workbook"),
        ("", b"\0\0\x27\x0A\0\0", "shapefile"),
        ("", b"\x89HDF\r\n", "HDF5"),
        ("", b"ITEM: TIMESTEP\n0\nITEM: ATOMS x y\n1 2\n3 4\n", "LAMMPS"),
        ("a.asc", b"ncols 2\nnrows 2\n1 2\n3 4\n", "ESRI grid"),
        ("a.dbf", b"\x03\x01\0\0", "shapefile"),
    ] {
        let error = named(name, bytes).unwrap_err();
        assert!(error.kind() == ErrorKind::Unsupported && error.cause().contains(what), "{error}");
    }
    assert!(
        notices(&named("a.xls", "1\t2\n3\t4\n").unwrap())
            .contains("although the name ends in .xls")
    );
}

#[test]
fn cells_follow_their_formats() {
    let cell =
        |text: &str| open(text).unwrap().lattice.map(|cell| (cell.vectors, cell.periodic)).unwrap();
    let atom = "ATOM      1  N   GLY A   1      20.693  21.156  13.937  1.00 10.83\n";
    let (vectors, _) =
        cell(&format!("CRYST1   10.000   20.000   30.000  90.00  90.00 120.00 P 1\n{atom}"));
    let expected = [10.0, 0.0, 0.0, -10.0, 300f64.sqrt(), 0.0, 0.0, 0.0, 30.0];
    assert!(vectors.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-12));
    let gro = "t\n1\n    1SOL     OW    1   0.954   2.216   1.040\n1 2 3 0 0 4 0 5 6\n";
    assert_eq!(cell(gro), ([1.0, 0.0, 0.0, 4.0, 2.0, 0.0, 5.0, 6.0, 3.0], [true; 3]));
    assert_eq!(cell("1\n\nH 0 0 0\nVEC1 4 0 0\nVEC2 0 5 0\n").1, [true, true, false]);
}

#[test]
fn every_spelling_of_a_type_is_read() {
    let data = [1.5f64, 2.0].map(f64::to_le_bytes).concat();
    for descr in ["<f8", "=f8", "f8", "d", "<d", "float64", "double", "float"] {
        assert_eq!(
            rows(&open(npy(descr, false, "(2L,)", &data)).unwrap()),
            [[1.5], [2.0]],
            "{descr}"
        );
    }
    for descr in ["2f8", "(2,)<f8", "f8,f8"] {
        assert_eq!(rows(&open(npy(descr, false, "(1,)", &data)).unwrap()), [[1.5, 2.0]], "{descr}");
    }
    for (descr, value) in [("b", -1.0), ("B", 255.0), ("uint8", 255.0), ("?", 255.0)] {
        assert_eq!(rows(&open(npy(descr, false, "(1,)", &[255])).unwrap()), [[value]], "{descr}");
    }
    assert_eq!(rows(&open(npy(">e", false, "(1,)", &[0x3E, 0])).unwrap()), [[1.5]]);
}

#[test]
fn decimal_hashes_are_never_silently_hexadecimal() {
    let hashes = |text: &str, base| {
        let options: Options =
            with(|options| (options.items, options.hash_base) = (Items::Hashes, base));
        let file = read(text.as_bytes(), &options)?;
        let (said, Content::Hashes(hashes)) = (notices(&file), file.content) else { panic!() };
        let word =
            |hash: &Vec<u8>| hash.iter().rfold(0, |word, &byte| word << 8 | u128::from(byte));
        Ok::<_, Error>((Vec::from_iter(hashes.iter().map(word)), said.contains("--hash-base")))
    };
    assert_eq!(hashes("1f\n20\n", None), Ok((vec![0x1F, 0x20], false)));
    assert_eq!(
        hashes("255\n-1\n18446744073709551616\n", None),
        Ok((vec![255, u64::MAX.into(), 1 << 64], true))
    );
    assert_eq!(hashes("1234\n5678\n", None).unwrap_err().setting(), Some(Setting::HashBase));
    assert_eq!(hashes("1234\n5678\n", Some(HashBase::Decimal)), Ok((vec![1234, 5678], false)));
    assert_eq!(hashes("0b00000101\n0b10000000\n", None), Ok((vec![5, 128], false)));
    for text in [
        "0000ffff  my first.jpg\nff00ff00  b.jpg\n",
        "my first.jpg 0000ffff\nb.jpg ff00ff00\n",
        "file,hash\n#1,0000ffff\nb,ff00ff00\n",
    ] {
        assert_eq!(hashes(text, None), Ok((vec![0xFFFF, 0xFF00_FF00], false)), "{text:?}");
    }
}

#[test]
fn a_row_of_too_many_cells_is_refused() {
    for (open, cell, close) in
        [("", ",", ""), ("", "1,", ""), ("", "1.5 ", ""), ("[[", "1,", "1]]"), ("\"a\",", "1,", "")]
    {
        let error = crate::open(format!("{open}{}{close}", cell.repeat(1_100_000))).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge, "{cell:?}: {error}");
    }
}

#[test]
fn geographic_points_are_measured_on_the_globe() {
    use closepairs_core::prelude::*;
    let file =
        read("lon,lat\n179.5,0\n-179.5,0\n".as_bytes(), &with(|options| options.geographic = true))
            .unwrap();
    let space = Space::new(file.points().unwrap().clone(), Euclidean);
    assert_eq!(space.distance(0, 1).round(), 111_195.0);
}

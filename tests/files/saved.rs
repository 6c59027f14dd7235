//! Files as people save them give the same problem as clean ones.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use qcqp::file::{self, ErrorKind, Format};

use crate::common::{SAMPLES, assert_close, lines, spelled};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn the_three_formats_give_one_problem() {
    for (format, text) in SAMPLES {
        assert_eq!(
            lines(text, format),
            [
                "max +1 x -2 y +3 on +1 x*x -1.5 x*y +0.5",
                "disc: +1 x*x +1 y*y -4 <= 0",
                "band >= -1: +1 x +1 y -1 on +1 >= 0",
                "band <= 1.5: +1 x +1 y -1 on -1.5 <= 0",
                "y >= 0: +1 y >= 0",
                "y <= 3: +1 y -3 <= 0",
                "on in {0, 1}: -1 on +1 on*on = 0",
                "on >= 0: +1 on >= 0",
                "on <= 1: +1 on -1 <= 0",
            ]
        );
    }
}

#[test]
fn encodings_and_white_space_change_nothing() {
    for (format, clean) in SAMPLES {
        let text = clean.replace("disc", "pièce_円");
        let marked = format!("\u{feff}{text}");
        let variants = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
            gzip(text.as_bytes()),
            gzip(&utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
            text.replace('\n', "\r").into_bytes(),
            text.replace(' ', "\t").into_bytes(),
            text.replace(' ', "\u{a0}").into_bytes(),
            text.replace('\n', " \n\t\n\n  ").into_bytes(),
            text.replace('\n', &format!("{}\n", " ".repeat(10_000))).into_bytes(),
            text.trim_end().into(),
            format!("{text}\u{1a}").into_bytes(),
        ];
        let expected = lines(&text, format);
        assert!(expected[1].starts_with("pièce_円:"));
        for (number, variant) in variants.iter().enumerate() {
            assert_eq!(spelled(&file::parse(variant, format).unwrap()), expected, "{number}");
        }
    }
}

#[test]
fn keywords_may_be_in_any_case() {
    for (format, text) in SAMPLES {
        let fingerprint = |text: &str| file::parse(text, format).unwrap().fingerprint();
        assert_eq!(fingerprint(&text.to_uppercase()), fingerprint(text));
        assert_eq!(fingerprint(&text.to_lowercase()), fingerprint(text));
    }
}

#[test]
fn a_legacy_code_page_is_harmless_in_a_comment_and_refused_in_a_name() {
    assert!(file::parse(b"\\ d\xe9bit\nmin x\nend", Format::Lp).is_ok());
    let error = file::parse(b"min\n d\xe9bit + d\xe8bit\nend", Format::Lp).unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Encoding, Some(2)));
}

#[test]
fn the_format_comes_from_the_name_or_else_the_content() -> Result<(), qcqp::Error> {
    let folder = tempfile::tempdir().unwrap();
    let expected = file::parse(SAMPLES[0].1, Format::Lp)?;
    let json = expected.to_json();
    let texts = [SAMPLES[0].1, SAMPLES[1].1, SAMPLES[2].1, &json];
    for (text, name) in texts.into_iter().zip(["a.LP.gz", "a.QPS", "a.qplib", "a.json"]) {
        for path in [name, "a.txt"].map(|name| folder.path().join(name)) {
            std::fs::write(&path, gzip(text.as_bytes())).unwrap();
            assert_eq!(file::read(path)?, expected);
        }
    }
    assert_close(expected.solve()?.objective(), 9.5);
    Ok(())
}

#[test]
fn an_error_names_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.lp");
    assert_eq!(file::read(&path).unwrap_err().kind(), ErrorKind::Io(std::io::ErrorKind::NotFound));
    std::fs::write(&path, "min x\nst\n x + <= 1\nend").unwrap();
    let message = format!("{}, line 3: expected a variable, but found `<=`", path.display());
    assert_eq!(qcqp::Error::from(file::read(&path).unwrap_err()).to_string(), message);
}

#[test]
fn sizes_are_limited_before_and_after_unpacking() {
    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len((256 << 20) + 1).unwrap();
    assert_eq!(file::read(sparse.path()).unwrap_err().kind(), ErrorKind::TooLarge);
    let bomb = gzip(&[b' '; 1 << 20]).repeat(257);
    assert_eq!(file::parse(bomb, Format::Lp).unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn bytes_that_are_not_text_are_refused() {
    let packed = gzip(SAMPLES[0].1.as_bytes());
    for bytes in [&packed[..packed.len() - 3], b"PK\x03\x04model", b"min x\0 + y\nend"] {
        assert_eq!(file::parse(bytes, Format::Lp).unwrap_err().kind(), ErrorKind::Encoding);
    }
}

//! Seeded damage to sound files.

use fastrand::Rng;
use qcqp::file::{self, Format};

use crate::common::{CONIC_SAMPLES, SAMPLES};

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for (format, text) in SAMPLES {
        // QPLIB has no end mark, so a cut within its last name cannot be seen.
        let needed = text.trim_end().trim_end_matches("and").len();
        for length in 0..needed {
            assert!(file::parse(&text[..length], format).is_err(), "{}", &text[..length]);
        }
    }
}

fn damage(bytes: &mut Vec<u8>, rng: &mut Rng) {
    const PIECES: [&str; 20] = [
        "\n",
        " ",
        "-",
        "[",
        "]",
        ":",
        "<=",
        "*",
        "^",
        "/",
        "\\",
        "\\*",
        "$",
        "é",
        "1e999",
        "nan",
        "1e308",
        "\nEnd\n",
        "\nRHS\n",
        "18446744073709551616",
    ];
    let start = rng.usize(..=bytes.len());
    let end = bytes.len().min(start + rng.usize(..12));
    let replacement = match rng.u8(..4) {
        0 => Vec::new(),
        1 => vec![rng.u8(..)],
        2 => bytes[start..end].repeat(2),
        _ => PIECES[rng.usize(..PIECES.len())].into(),
    };
    bytes.splice(start..end, replacement);
}

#[test]
fn damage_gives_a_problem_or_a_short_message_with_a_line_of_the_file() {
    let mut rng = Rng::with_seed(1);
    for (format, text) in SAMPLES.into_iter().chain(CONIC_SAMPLES) {
        let mut refusals = 0;
        for _ in 0..2000 {
            let mut bytes = text.as_bytes().to_vec();
            (0..rng.usize(1..4)).for_each(|_| damage(&mut bytes, &mut rng));
            match file::parse(&bytes, format) {
                Ok(problem) => {
                    if let Ok(text) = file::to_lp(&problem) {
                        assert_eq!(file::parse(text, Format::Lp).unwrap(), problem);
                    }
                }
                Err(error) => {
                    refusals += 1;
                    let lines = bytes.split(|byte| b"\r\n".contains(byte)).count();
                    assert!(error.line().is_none_or(|line| (1..=lines).contains(&line)), "{error}");
                    let message = error.to_string();
                    assert!(message.len() < 400 && !message.contains(char::is_control), "{error}");
                }
            }
        }
        assert!((1000..2000).contains(&refusals), "{refusals}");
    }
}

//! A conic program in CBF, with every variable free and every cone a constraint.

use crate::file::Result;
use crate::file::conic::{unknown_cone, upper_triangle, with_affine_objective};
use crate::file::number::Exact;
use crate::problem::Affine;
use crate::{ConeType, ConicProgram, Sense};

/// The program in the Conic Benchmark Format, with the same optimal value.
///
/// # Errors
///
/// [`Unsupported`](crate::file::ErrorKind::Unsupported) if a quadratic objective is too large to factor.
pub fn to_cbf(program: &ConicProgram) -> Result<String> {
    let program = with_affine_objective(program)?;
    let (mut cones, mut rows, mut row_count) = (Vec::new(), Coordinates::default(), 0);
    let (mut sides, mut matrices) = (Vec::new(), Coordinates::default());
    for block in program.blocks().iter().filter(|block| !block.rows().is_empty()) {
        let cone = match (block.cone(), block.rows().len()) {
            (ConeType::Zero, _) => "L=",
            (ConeType::NonNegative, _) | (ConeType::SecondOrder, 1) => "L+",
            (ConeType::SecondOrder, _) => "Q",
            (ConeType::Semidefinite { side }, _) => {
                for ((i, j), row) in upper_triangle(side).zip(block.rows()) {
                    matrices.add(sides.len(), &format!(" {j} {i}"), row);
                }
                sides.push(side.to_string());
                continue;
            }
            _ => return Err(unknown_cone(block.label())),
        };
        cones.push(format!("{cone} {}", block.rows().len()));
        for row in block.rows() {
            rows.add(row_count, "", row);
            row_count += 1;
        }
    }
    // Presolve may have fixed every variable, and solvers refuse a program with none.
    let variables = program.variables().len().max(1);
    if program.variables().is_empty() {
        cones.push("L= 1".to_owned());
        rows.add(row_count, "", &Affine::new([(0, 1.0)], 0.0));
        row_count += 1;
    }

    let sense = match program.sense() {
        Sense::Minimize => "MIN",
        Sense::Maximize => "MAX",
    };
    let objective = program.objective().affine();
    let slopes =
        objective.terms().iter().map(|&(index, value)| format!("{index} {}", Exact(value)));
    let items = [
        Some("VER\n1\n".to_owned()),
        Some(format!("OBJSENSE\n{sense}\n")),
        Some(format!("VAR\n{variables} 1\nF {variables}\n")),
        list("PSDCON\n", &sides),
        list(&format!("CON\n{row_count} "), &cones),
        list("OBJACOORD\n", &slopes.collect::<Vec<_>>()),
        Some(format!("OBJBCOORD\n{}\n", Exact(objective.constant()))),
        list("ACOORD\n", &rows.slopes),
        list("BCOORD\n", &rows.constants),
        list("HCOORD\n", &matrices.slopes),
        list("DCOORD\n", &matrices.constants),
    ];
    Ok(items.into_iter().flatten().collect::<Vec<_>>().join("\n"))
}

/// The lines that give the nonzero coefficients of some constraints.
#[derive(Default)]
struct Coordinates {
    slopes: Vec<String>,
    constants: Vec<String>,
}

impl Coordinates {
    /// `place` is empty for a row, and the two indices of an entry for a matrix.
    fn add(&mut self, constraint: usize, place: &str, function: &Affine) {
        for &(variable, value) in function.terms() {
            self.slopes.push(format!("{constraint} {variable}{place} {}", Exact(value)));
        }
        if function.constant() != 0.0 {
            self.constants.push(format!("{constraint}{place} {}", Exact(function.constant())));
        }
    }
}

/// A heading, a count and that many lines, unless there are none.
fn list(heading: &str, lines: &[String]) -> Option<String> {
    (!lines.is_empty()).then(|| format!("{heading}{}\n{}\n", lines.len(), lines.join("\n")))
}

//! Copositivity: the size of a graph's largest clique, with a proof that none is larger.
//!
//! With the adjacency matrix `A` and the matrix of ones `J`, `t(J − A) − J` is copositive exactly
//! when `t` is at least the clique number. Give a file with a row of zeros and ones on each line,
//! or nothing for the Paley graph on 13 vertices.

use std::error::Error;

use qcqp::nalgebra::DMatrix;
use qcqp::{Nonnegativity, Options, copositive};

fn adjacency() -> Result<DMatrix<f64>, Box<dyn Error>> {
    let Some(path) = std::env::args().nth(1) else {
        let is_square = |difference| (1..13).any(|root| root * root % 13 == difference);
        return Ok(DMatrix::from_fn(13, 13, |i, j| f64::from(is_square((13 + i - j) % 13))));
    };
    let text = std::fs::read_to_string(path)?;
    let entries = text.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let side = entries.len().isqrt();
    if side * side != entries.len() {
        return Err("the file does not hold a square matrix".into());
    }
    Ok(DMatrix::from_row_slice(side, side, &entries))
}

fn main() -> Result<(), Box<dyn Error>> {
    let edges = adjacency()?;
    for size in 1..=edges.nrows() {
        let t = size as f64 + 0.1;
        let matrix = edges.map(|edge| t * (1.0 - edge) - 1.0);
        match copositive::test(&matrix, &Options::default())? {
            Nonnegativity::Negative(_) => println!("Some clique has {} vertices.", size + 1),
            Nonnegativity::Nonnegative(proof) => {
                let verified = copositive::on_simplex(&matrix)?.verify(&proof)?;
                println!("The clique number is {size}. Rigorous: {}.", verified.is_rigorous());
                break;
            }
            _ => {
                return Err(format!("undecided at t = {t}").into());
            }
        }
    }
    Ok(())
}

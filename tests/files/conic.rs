//! An exported program, read by the readers here and solved as a convex problem, gives the bound.

use std::collections::BTreeMap;

use qcqp::file::{self, Format};
use qcqp::problem::{Affine, Constraint, QuadraticMatrix};
use qcqp::{Domain, Problem, Sense, qcqp};

use crate::common::assert_close;

/// Sums of coefficients by place. The variable `None` is the constant.
#[derive(Default)]
struct Sums(BTreeMap<[usize; 3], Vec<(Option<usize>, f64)>>);

impl Sums {
    fn add(&mut self, place: [usize; 3], variable: Option<usize>, value: f64) {
        self.0.entry(place).or_default().push((variable, value));
    }

    fn at(&self, place: [usize; 3]) -> Affine {
        let terms = self.0.get(&place).into_iter().flatten();
        let constant = terms.clone().filter(|term| term.0.is_none()).map(|term| term.1).sum();
        Affine::new(terms.filter_map(|&(variable, value)| Some((variable?, value))), constant)
    }

    fn matrix(&self, block: usize, side: usize) -> Constraint {
        let places = self.0.keys().filter(|place| place[0] == block);
        let entries = places.map(|&place| ((place[1], place[2]), self.at(place).into()));
        Constraint::Semidefinite(QuadraticMatrix::new(side, entries))
    }
}

fn numbers(line: &str) -> Vec<f64> {
    line.split(' ').map(|word| word.parse().unwrap()).collect()
}

fn optimum(count: usize, sense: Sense, objective: Affine, constraints: Vec<Constraint>) -> f64 {
    let mut problem = Problem::default();
    problem.add_variable("x", count, 1).unwrap();
    problem.set_objective(sense, objective.into()).unwrap();
    for constraint in constraints {
        problem.add_constraint("block", constraint).unwrap();
    }
    problem.solve().unwrap().objective()
}

fn solve_sdpa(text: &str) -> f64 {
    let lines: Vec<_> = text.lines().skip(1).map(numbers).collect();
    let (sides, costs, mut sums) = (&lines[2], &lines[3], Sums::default());
    assert_eq!([lines[0][0], lines[1][0]], [costs.len() as f64, sides.len() as f64]);
    for line in &lines[4..] {
        let [matrix, block, i, j] = [0, 1, 2, 3].map(|at| line[at] as usize);
        assert!(i <= j);
        let sign = if matrix == 0 { -1.0 } else { 1.0 };
        sums.add([block - 1, i - 1, j - 1], matrix.checked_sub(1), sign * line[4]);
    }
    let blocks = sides.iter().enumerate().flat_map(|(block, &side)| match side < 0.0 {
        true => (0..-side as usize)
            .map(|i| Constraint::AtLeastZero(sums.at([block, i, i]).into()))
            .collect(),
        false => vec![sums.matrix(block, side as usize)],
    });
    let objective = Affine::new(costs.iter().copied().enumerate(), 0.0);
    optimum(costs.len(), Sense::Minimize, objective, blocks.collect())
}

fn solve_cbf(text: &str) -> f64 {
    let items: BTreeMap<_, _> =
        text.split("\n\n").map(|item| item.split_once('\n').unwrap()).collect();
    let list = |keyword| items.get(keyword).into_iter().flat_map(|item| item.lines().skip(1));
    let (mut rows, mut matrices) = (Sums::default(), Sums::default());
    for keyword in ["ACOORD", "BCOORD", "HCOORD", "DCOORD"] {
        for line in list(keyword).map(numbers) {
            let (&value, indices) = line.split_last().unwrap();
            match indices.iter().map(|&index| index as usize).collect::<Vec<_>>()[..] {
                [row, variable] => rows.add([row, 0, 0], Some(variable), value),
                [row] => rows.add([row, 0, 0], None, value),
                [block, variable, i, j] if i >= j => {
                    matrices.add([block, i, j], Some(variable), value)
                }
                [block, i, j] if i >= j => matrices.add([block, i, j], None, value),
                _ => panic!("{line:?}"),
            }
        }
    }
    let sides = list("PSDCON").map(|side| side.parse().unwrap()).enumerate();
    let mut constraints: Vec<_> = sides.map(|(block, side)| matrices.matrix(block, side)).collect();
    let mut next = (0..).map(|row| rows.at([row, 0, 0]));
    for (cone, size) in list("CON").map(|line| line.split_once(' ').unwrap()) {
        let mut rows = next.by_ref().take(size.parse().unwrap());
        match cone {
            "L=" => constraints.extend(rows.map(|row| Constraint::Zero(row.into()))),
            "L+" => constraints.extend(rows.map(|row| Constraint::AtLeastZero(row.into()))),
            "Q" => constraints
                .push(Constraint::Cone { height: rows.next().unwrap(), rows: rows.collect() }),
            _ => panic!("{cone}"),
        }
    }
    let slopes = list("OBJACOORD").map(numbers).map(|line| (line[0] as usize, line[1]));
    let objective = Affine::new(slopes, items["OBJBCOORD"].trim().parse().unwrap());
    let sense = if items["OBJSENSE"] == "MAX" { Sense::Maximize } else { Sense::Minimize };
    optimum(
        numbers(items["VAR"].lines().next().unwrap())[0] as usize,
        sense,
        objective,
        constraints,
    )
}

#[track_caller]
fn assert_bound(problem: &Problem, domain: Option<Domain>, expected: f64) {
    let explanation = problem.explain();
    assert_eq!(explanation.is_exact().then(|| explanation.domain().clone()), domain);
    let sign = if problem.sense() == Sense::Maximize { -1.0 } else { 1.0 };
    let least = |value: &dyn Fn(_) -> f64| {
        explanation.programs().iter().map(value).fold(f64::MAX, f64::min)
    };
    assert_close(least(&|program| solve_sdpa(&file::to_sdpa(program).unwrap())), sign * expected);
    assert_close(
        least(&|program| sign * solve_cbf(&file::to_cbf(program).unwrap())),
        sign * expected,
    );
}

/// An LP file in which `x`, `y` and `z` are free, and semicolons end lines.
fn lp(text: &str) -> Problem {
    let text = format!("{text};bounds;x free;y free;z free;end").replace(';', "\n");
    file::parse(text, Format::Lp).unwrap()
}

#[test]
fn convex_programs_keep_their_value() {
    let nearest = "min [ 50 x^2 + 50 y^2 ] + 7;st;x + y = 2";
    assert_bound(&lp(nearest), Some(Domain::Convex), 107.0);
    assert_bound(&lp("max 6 x - [ x^2 + 2 x * y + 2 y^2 ] - 1"), Some(Domain::Convex), 17.0);
    assert_bound(&lp("max 30 x + 40 y + 1;st;[ x^2 + y^2 ] <= 4"), Some(Domain::Convex), 101.0);
    assert_bound(&lp("min x + y + z + 1;st;x = 1;y = 2;z = 3"), Some(Domain::Convex), 7.0);
}

#[test]
fn lifts_keep_their_value() {
    let caps = "min [ -200 x^2 + 100 y^2 + 100 z^2 ] + 20 x + 100 y + 3;st;\
        [ x^2 + y^2 + z^2 ] <= 1;-0.8 <= x <= 0.6";
    assert_bound(&lp(caps), Some(Domain::EllipsoidWithCaps { caps: 2 }), -166.0);
    // With z free and w = x, this is 9 + 3x² − y² at most.
    let eliminated =
        "max [ 2 x^2 + w^2 - y^2 - z^2 ] + 6 z;st;[ x^2 + y^2 ] <= 4;w - x = 0;bounds;w free";
    assert_bound(&lp(eliminated), Some(Domain::OneInequality), 21.0);
    let lens = "max [ y^2 ] + 5;st;2 x + [ x^2 + y^2 + z^2 ] <= 3;- 2 x + [ x^2 + y^2 + z^2 ] <= 3";
    assert_bound(&lp(lens), Some(Domain::SimilarEllipsoids), 8.0);
}

#[test]
fn a_matrix_program_keeps_its_value() {
    qcqp! {
        struct Budgets {
            var x: Matrix<2, 2>;

            maximize 30 * norm(x[0, ..])^2 + 50 * norm(x[1, ..])^2 - 4;
            subject to {
                total: norm(x)^2 <= 9;
                share: norm(x[1, ..])^2 - norm(x[0, ..])^2 <= 1;
            }
        }
    }
    assert_bound(&Budgets.problem().unwrap(), Some(Domain::MatrixProgram { order: 2 }), 366.0);
}

#[test]
fn a_search_exports_its_first_relaxation() {
    // The largest cut of a triangle is 2, and its semidefinite bound is 9/4.
    let cut = "max 1.5 - [ x * y + y * z + x * z ] / 2;st;[ x^2 ] = 1;[ y^2 ] = 1;[ z^2 ] = 1";
    assert_bound(&lp(cut), None, 2.25);
}

#[test]
fn a_free_variable_that_escapes_leaves_no_program() {
    assert!(lp("min z - [ x^2 ];st;[ x^2 + y^2 ] <= 1").explain().programs().is_empty());
}

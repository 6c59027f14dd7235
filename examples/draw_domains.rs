//! Draws one saddle over ten domains in the plane, with the minimiser that qcqp finds on each.
//!
//! `cargo run --example draw_domains -- docs/domains.svg` writes the picture in the README. With no
//! argument the SVG goes to standard output.

use std::collections::BTreeMap;
use std::error::Error;
use std::f64::consts::TAU;
use std::fmt::Write;

use qcqp::model::{Builder, Comparison, Expr};
use qcqp::problem::{Affine, Constraint, Quadratic};
use qcqp::{Problem, Solution};

type Point = [f64; 2];
type Domain = fn(&Expr, &Expr) -> Vec<Comparison>;

const DOMAINS: [(&str, Domain); 10] = [
    ("Disc", |x, y| vec![norm(x, y).at_most(1.0)]),
    ("Ellipse with caps", |x, y| {
        let ellipse = norm(&(x / 1.15), &(y / 0.85)).at_most(1.0);
        vec![ellipse, (x + 0.3 * y).at_least(-0.6), (x + 0.5 * y).at_most(0.9)]
    }),
    ("Ring", |x, y| {
        let radius = norm(&(x - 0.15), y);
        vec![radius.pow(2).at_least(0.3), radius.at_most(1.0)]
    }),
    ("Parabola with a cut", |x, y| {
        vec![(1.9 * x.pow(2) - 1.0).at_most(y), (y - 0.25 * x).at_most(0.7)]
    }),
    ("Cone with a slab", |x, y| {
        vec![(1.9 * x).norm().at_most(y + 1.3), y.at_least(-0.7), y.at_most(0.8)]
    }),
    ("Triangle", |x, y| polygon(x, y, &[[-0.5, -1.0], [1.1, -0.2], [-0.7, 1.0]])),
    ("Quadrilateral", |x, y| polygon(x, y, &[[-1.0, -0.9], [0.7, -0.7], [1.0, 0.9], [-0.6, 0.5]])),
    ("Inscribed polygon", |x, y| {
        let corner = |turn: f64| [1.1 * (TAU * turn).cos(), (TAU * turn).sin()];
        polygon(x, y, &[0.08, 0.25, 0.45, 0.62, 0.75, 0.9].map(corner))
    }),
    ("Two discs", |x, y| {
        [0.45, -0.45].map(|shift| norm(&(x - 0.6 * shift), &(y - shift)).at_most(1.2)).into()
    }),
    ("Two ellipses", |x, y| {
        let ellipse = |long: Expr, short: Expr| norm(&(long / 2.0), &short).at_most(1.0);
        vec![ellipse(x + y, x - y - 0.1), ellipse(x - 0.6 * y, 1.2 * y + 0.5 * x)]
    }),
];

fn norm(first: &Expr, second: &Expr) -> Expr {
    Expr::vstack([first.clone(), second.clone()]).norm()
}

/// The corners go anticlockwise.
fn polygon(x: &Expr, y: &Expr, corners: &[Point]) -> Vec<Comparison> {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    sides.map(|(a, b)| ((b[0] - a[0]) * (y - a[1])).at_least((b[1] - a[1]) * (x - a[0]))).collect()
}

fn saddle_over(domain: Domain) -> Result<Problem, qcqp::Error> {
    let mut builder = Builder::new();
    let (x, y) = (builder.scalar("x")?, builder.scalar("y")?);
    builder.minimize(0.8 * y.pow(2) - x.pow(2) + 0.6 * &x * &y + 0.15 * &x)?;
    for (index, constraint) in domain(&x, &y).into_iter().enumerate() {
        builder.constrain(&format!("side[{index}]"), constraint)?;
    }
    Ok(builder.finish())
}

fn main() -> Result<(), Box<dyn Error>> {
    let (width, height) = (COLUMNS * PITCH[0], DOMAINS.len().div_ceil(COLUMNS) * PITCH[1]);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' \
         font-family='sans-serif' text-anchor='middle' fill='{GREY}' stroke-linejoin='round'>\n\
         <title>One saddle over ten domains, with its global minimiser on each</title>\n"
    );
    draw_contours(&mut svg, saddle_over(|_, _| Vec::new())?.objective())?;
    for (index, (title, domain)) in DOMAINS.into_iter().enumerate() {
        let problem = saddle_over(domain)?;
        draw_panel(&mut svg, index, title, &problem, &problem.solve()?)?;
    }
    svg += "</svg>\n";
    match std::env::args_os().nth(1) {
        Some(path) => std::fs::write(path, svg)?,
        None => print!("{svg}"),
    }
    Ok(())
}

// Middle tones, which show on a light page and on a dark one.
const GREY: &str = "#7d8590";
const BLUE: &str = "#2f81f7";
const ORANGE: &str = "#f0641e";

const COLUMNS: usize = 5;
/// The pixels from one panel to the next, across and down.
const PITCH: [usize; 2] = [176, 212];
/// The side of a panel's plot in pixels, and how far it reaches from the origin.
const SIDE: f64 = 164.0;
const REACH: f64 = 1.3;

/// Defines the sets below each level. Laid over each other, they are bluest where it is lowest.
fn draw_contours(svg: &mut String, objective: &Quadratic) -> std::fmt::Result {
    writeln!(
        svg,
        "<defs><clipPath id='frame'><rect width='{SIDE}' height='{SIDE}' rx='6'/></clipPath>"
    )?;
    writeln!(svg, "<g id='levels' fill-rule='evenodd'>")?;
    for level in (-7..7).map(|step| 0.2 * f64::from(step) + 0.1) {
        writeln!(svg, "<path d='{}'/>", outline(|point| level - value(objective, point)))?;
    }
    writeln!(svg, "</g></defs>")
}

fn draw_panel(
    svg: &mut String,
    index: usize,
    title: &str,
    problem: &Problem,
    solution: &Solution,
) -> std::fmt::Result {
    let (left, top) = (6 + index % COLUMNS * PITCH[0], 2 + index / COLUMNS * PITCH[1]);
    let domain = outline(|point| {
        problem
            .constraints()
            .map(|(_, constraint)| room(constraint, point))
            .fold(f64::MAX, f64::min)
    });
    let [x, y] = pixel([solution.vars()[0], solution.vars()[1]]);
    let method = if solution.domain().is_exact() { "exact relaxation" } else { "by search" };
    let least = format!("{:.3}", solution.objective()).replace('-', "−");
    let (middle, first_line, second_line) = (SIDE / 2.0, SIDE + 18.0, SIDE + 34.0);
    writeln!(
        svg,
        "<g transform='translate({left} {top})'>\n\
         <clipPath id='clip{index}'><path id='domain{index}' clip-rule='evenodd' d='{domain}'/></clipPath>\n\
         <use href='#levels' clip-path='url(#frame)' fill='none' stroke='{GREY}' stroke-opacity='.35'/>\n\
         <use href='#levels' clip-path='url(#clip{index})' fill='{BLUE}' fill-opacity='.07' stroke='{BLUE}' stroke-opacity='.5'/>\n\
         <use href='#domain{index}' fill='none' stroke='{BLUE}' stroke-width='2'/>\n\
         <circle cx='{x:.1}' cy='{y:.1}' r='5' fill='{ORANGE}' stroke='#fff' stroke-width='1.5'/>\n\
         <text x='{middle}' y='{first_line}' font-size='13' font-weight='bold'>{title}</text>\n\
         <text x='{middle}' y='{second_line}' font-size='12'>{least}, {method}</text></g>"
    )
}

fn affine_value(function: &Affine, point: Point) -> f64 {
    function.terms().iter().fold(function.constant(), |sum, &(i, slope)| sum + slope * point[i])
}

fn value(function: &Quadratic, point: Point) -> f64 {
    let mut sum = affine_value(function.affine(), point);
    function.for_each_monomial(|i, j, coefficient| sum += coefficient * point[i] * point[j]);
    sum
}

/// Positive where the constraint holds with room to spare.
fn room(constraint: &Constraint, point: Point) -> f64 {
    match constraint {
        Constraint::AtLeastZero(function) => value(function, point),
        Constraint::AtMostZero(function) => -value(function, point),
        Constraint::Cone { rows, height } => {
            let entries = rows.iter().map(|row| affine_value(row, point));
            affine_value(height, point) - entries.fold(0.0, f64::hypot)
        }
        // An equality has no inside to draw.
        _ => 0.0,
    }
}

fn pixel([x, y]: Point) -> Point {
    [x, -y].map(|coordinate| SIDE / 2.0 * (1.0 + coordinate / REACH))
}

/// The SVG path around the set where `height` is positive, by marching over a grid of triangles.
fn outline(height: impl Fn(Point) -> f64) -> String {
    const STEPS: usize = 200;
    // The grid is wider than the plot and its rim is outside the set, so every curve closes.
    let place =
        |node: [usize; 2]| node.map(|k| 1.05 * REACH * (2.0 * k as f64 / STEPS as f64 - 1.0));
    let sample = |i, j| if i % STEPS == 0 || j % STEPS == 0 { -1.0 } else { height(place([i, j])) };
    let grid: Vec<Vec<_>> =
        (0..=STEPS).map(|i| (0..=STEPS).map(|j| sample(i, j)).collect()).collect();
    let at = |[i, j]: [usize; 2]| grid[i][j];

    // The curve enters a triangle by one edge and leaves by another. An edge is (inside, outside).
    let mut next = BTreeMap::new();
    for (i, j) in (0..STEPS).flat_map(|i| (0..STEPS).map(move |j| (i, j))) {
        let (low, high) = ([i, j], [i + 1, j + 1]);
        for [a, b, c] in [[low, [i + 1, j], high], [low, high, [i, j + 1]]] {
            let crossing =
                |edges: [_; 3]| edges.into_iter().find(|&(p, q)| at(p) > 0.0 && at(q) <= 0.0);
            next.extend(crossing([(a, b), (b, c), (c, a)]).zip(crossing([(b, a), (c, b), (a, c)])));
        }
    }

    let mut path = String::new();
    while let Some((&start, _)) = next.first_key_value() {
        let edges = std::iter::successors(Some(start), |edge| next.remove(edge));
        let crossings = edges.map(|(inside, outside)| {
            let (share, from, to) =
                (at(inside) / (at(inside) - at(outside)), place(inside), place(outside));
            pixel([0, 1].map(|k| from[k] + share * (to[k] - from[k])))
        });
        let corners = simplified(&crossings.collect::<Vec<_>>());
        let corners: Vec<_> = corners.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
        path += &format!("M{}Z", corners.join(" "));
    }
    path
}

/// Douglas and Peucker's thinning of a curve, less its last point.
fn simplified(curve: &[Point]) -> Vec<Point> {
    const PIXELS: f64 = 0.15;
    let (first, last) = (curve[0], curve[curve.len() - 1]);
    let chord = [last[0] - first[0], last[1] - first[1]];
    let distance = |at: usize| {
        let [x, y] = [curve[at][0] - first[0], curve[at][1] - first[1]];
        match chord[0].hypot(chord[1]) {
            0.0 => x.hypot(y),
            length => (x * chord[1] - y * chord[0]).abs() / length,
        }
    };
    let farthest = (1..curve.len() - 1).max_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    match farthest.filter(|&at| distance(at) > PIXELS) {
        Some(at) => [simplified(&curve[..=at]), simplified(&curve[at..])].concat(),
        None => vec![first],
    }
}

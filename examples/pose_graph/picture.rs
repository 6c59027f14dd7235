//! Maps side by side, as SVG.

use std::fmt::Write;

const SIDE: f64 = 480.0;
const BORDER: f64 = 24.0;
const HEADING: f64 = 24.0;

/// Each map has a title and a place for each pose. An edge between poses that are not neighbours in time
/// closes a loop, and is drawn in red.
pub fn draw(maps: &[(String, Vec<[f64; 2]>)], edges: &[[usize; 2]]) -> String {
    let (width, height) = (SIDE * maps.len() as f64, SIDE + HEADING);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-family='sans-serif'>\n\
         <rect width='{width}' height='{height}' fill='white'/>\n"
    );
    for (k, (title, places)) in maps.iter().enumerate() {
        let along = |axis: usize| places.iter().map(move |place| place[axis]);
        let ends = [0, 1]
            .map(|it| [along(it).fold(f64::MAX, f64::min), along(it).fold(f64::MIN, f64::max)]);
        let span = ends.iter().map(|[low, high]| high - low).fold(f64::MIN_POSITIVE, f64::max);
        let middle = SIDE * (k as f64 + 0.5);
        let at = |pose: usize| {
            let [x, y] = [0, 1].map(|axis| {
                (places[pose][axis] - ends[axis][0].midpoint(ends[axis][1])) / span
                    * (SIDE - 2.0 * BORDER)
            });
            format!("{:.1} {:.1}", middle + x, HEADING + 0.5 * SIDE - y)
        };
        let _ =
            writeln!(svg, "<text x='{middle}' y='{HEADING}' text-anchor='middle'>{title}</text>");
        for (is_step, style) in [(false, "'#d1495b' opacity='0.5'"), (true, "'#00467f'")] {
            let chosen = edges.iter().filter(|[a, b]| (a.abs_diff(*b) == 1) == is_step);
            let path: String = chosen.map(|&[a, b]| format!("M{}L{}", at(a), at(b))).collect();
            let _ =
                writeln!(svg, "<path d='{path}' fill='none' stroke-width='0.7' stroke={style}/>");
        }
    }
    svg + "</svg>\n"
}

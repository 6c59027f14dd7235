//! Small dense problems, read from `tests/cases` or drawn at random, and evaluated independently of
//! the library.

use qcqp::nalgebra::{DMatrix, DVector};
use qcqp::{Problem, qcqp};
use serde_json::Value;

qcqp! {
    /// The form of every vector case.
    pub struct Model {
        dim n, p, e, s, k;
        param q: Symmetric<n>;
        param g: Vector<n>;
        param constant: Scalar;
        param le_a: [Symmetric<n>; p];
        param le_b: [Vector<n>; p];
        param le_c: [Scalar; p];
        param eq_a: [Symmetric<n>; e];
        param eq_b: [Vector<n>; e];
        param eq_c: [Scalar; e];
        param rows: [Matrix<k, n>; s];
        param shift: [Vector<k>; s];
        param axis: [Vector<n>; s];
        param offset: [Scalar; s];
        var x: Vector<n>;

        minimize x.T * q * x + 2 * g.T * x + constant;
        subject to {
            le: for i in 0..p { x.T * le_a[i] * x + 2 * le_b[i].T * x + le_c[i] <= 0 }
            eq: for i in 0..e { x.T * eq_a[i] * x + 2 * eq_b[i].T * x + eq_c[i] == 0 }
            cones: for i in 0..s { norm(rows[i] * x + shift[i]) <= dot(axis[i], x) + offset[i] }
        }
    }
}

/// `xᵀAx + 2bᵀx + c`.
#[derive(Clone, Debug)]
pub struct Function {
    pub a: DMatrix<f64>,
    pub b: DVector<f64>,
    pub c: f64,
}

/// `‖Fx + f‖ ≤ axisᵀx + offset`.
#[derive(Clone, Debug)]
pub struct Cone {
    pub rows: DMatrix<f64>,
    pub shift: DVector<f64>,
    pub axis: DVector<f64>,
    pub offset: f64,
}

/// Minimise `objective` with each of `le` at most zero, each of `eq` zero, and each cone.
#[derive(Clone, Debug)]
pub struct Case {
    pub objective: Function,
    pub le: Vec<Function>,
    pub eq: Vec<Function>,
    pub cones: Vec<Cone>,
}

/// A line of a file in `tests/cases`.
pub struct Known {
    pub name: String,
    pub family: String,
    pub value: Option<f64>,
    pub status: Option<String>,
    pub json: Value,
}

pub fn known(text: &str) -> impl Iterator<Item = Known> {
    text.lines().map(|line| {
        let json: Value = serde_json::from_str(line).unwrap();
        let text = |key: &str| json[key].as_str().map(str::to_owned);
        let (name, family) = (text("name").unwrap(), text("family").unwrap());
        Known { name, family, value: json["value"].as_f64(), status: text("status"), json }
    })
}

pub fn list<'a>(json: &'a Value, key: &str) -> &'a [Value] {
    json[key].as_array().map_or(&[], Vec::as_slice)
}

fn vector(json: &Value) -> DVector<f64> {
    DVector::from_vec(serde_json::from_value(json.clone()).unwrap())
}

/// A list of rows, or `null` for the zero matrix of the given side.
pub fn matrix(json: &Value, side: usize) -> DMatrix<f64> {
    match json.as_array() {
        Some(rows) => {
            DMatrix::from_rows(&rows.iter().map(|row| vector(row).transpose()).collect::<Vec<_>>())
        }
        None => DMatrix::zeros(side, side),
    }
}

impl Function {
    fn read(json: &Value) -> Self {
        let b = vector(&json["b"]);
        Self { a: matrix(&json["A"], b.len()), b, c: json["c"].as_f64().unwrap() }
    }

    /// `normalᵀx − limit`.
    pub fn cut(normal: &DVector<f64>, limit: f64) -> Self {
        Self { a: DMatrix::zeros(normal.len(), normal.len()), b: normal * 0.5, c: -limit }
    }

    /// `‖x − centre‖² − radius²`.
    pub fn ball(centre: &DVector<f64>, radius: f64) -> Self {
        let a = DMatrix::identity(centre.len(), centre.len());
        Self { a, b: -centre, c: centre.norm_squared() - radius * radius }
    }

    pub fn at(&self, x: &DVector<f64>) -> f64 {
        x.dot(&(&self.a * x)) + 2.0 * self.b.dot(x) + self.c
    }

    /// The sum of the terms' sizes at `x`, and of the coefficients', as the scale of a violation.
    fn size(&self, x: &DVector<f64>) -> f64 {
        let x = x.abs().add_scalar(1e-3);
        x.dot(&(self.a.abs() * &x)) + 2.0 * self.b.abs().dot(&x) + self.c.abs()
    }

    pub fn times(&self, factor: f64) -> Self {
        Self { a: &self.a * factor, b: &self.b * factor, c: self.c * factor }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self { a: &self.a + &other.a, b: &self.b + &other.b, c: self.c + other.c }
    }

    /// The function of `y` with `x = map · y + shift`.
    pub fn of(&self, map: &DMatrix<f64>, shift: &DVector<f64>) -> Self {
        let a = map.transpose() * &self.a * map;
        Self {
            a: (&a + a.transpose()) * 0.5,
            b: map.transpose() * (&self.a * shift + &self.b),
            c: self.at(shift),
        }
    }
}

impl Cone {
    pub fn slack(&self, x: &DVector<f64>) -> f64 {
        self.axis.dot(x) + self.offset - (&self.rows * x + &self.shift).norm()
    }

    /// `‖Fx + f‖² − (axisᵀx + offset)²`.
    pub fn squared(&self) -> Function {
        Function {
            a: self.rows.transpose() * &self.rows - &self.axis * self.axis.transpose(),
            b: self.rows.transpose() * &self.shift - &self.axis * self.offset,
            c: self.shift.norm_squared() - self.offset * self.offset,
        }
    }

    pub fn of(&self, map: &DMatrix<f64>, shift: &DVector<f64>) -> Self {
        Self {
            rows: &self.rows * map,
            shift: &self.rows * shift + &self.shift,
            axis: map.transpose() * &self.axis,
            offset: self.axis.dot(shift) + self.offset,
        }
    }
}

impl Case {
    pub fn new(objective: Function, le: Vec<Function>) -> Self {
        Self { objective, le, eq: Vec::new(), cones: Vec::new() }
    }

    pub fn read(json: &Value) -> Self {
        let functions = |key| list(json, key).iter().map(Function::read).collect();
        let cone = |json: &Value| Cone {
            rows: matrix(&json["F"], 0),
            shift: vector(&json["f"]),
            axis: vector(&json["a"]),
            offset: json["a0"].as_f64().unwrap(),
        };
        let cones = list(json, "soc").iter().map(cone).collect();
        Self {
            objective: Function::read(&json["objective"]),
            le: functions("le"),
            eq: functions("eq"),
            cones,
        }
    }

    pub fn dimension(&self) -> usize {
        self.objective.b.len()
    }

    /// The same problem in `y`, with `x = map · y + shift`.
    pub fn of(&self, map: &DMatrix<f64>, shift: &DVector<f64>) -> Self {
        let changed = |functions: &[Function]| functions.iter().map(|f| f.of(map, shift)).collect();
        let cones = self.cones.iter().map(|cone| cone.of(map, shift)).collect();
        Self {
            objective: self.objective.of(map, shift),
            le: changed(&self.le),
            eq: changed(&self.eq),
            cones,
        }
    }

    /// The largest relative violation at `x`.
    pub fn violation(&self, x: &DVector<f64>) -> f64 {
        let le = self.le.iter().map(|f| f.at(x) / f.size(x));
        let eq = self.eq.iter().map(|f| f.at(x).abs() / f.size(x));
        let cones = self.cones.iter().map(|cone| -cone.slack(x) / cone.squared().size(x).sqrt());
        le.chain(eq).chain(cones).fold(0.0, f64::max)
    }

    pub fn model(&self) -> Model {
        fn each<S, T>(items: &[S], part: impl Fn(&S) -> T) -> Vec<T> {
            items.iter().map(part).collect()
        }
        Model {
            q: self.objective.a.clone(),
            g: self.objective.b.clone(),
            constant: self.objective.c,
            le_a: each(&self.le, |f| f.a.clone()),
            le_b: each(&self.le, |f| f.b.clone()),
            le_c: each(&self.le, |f| f.c),
            eq_a: each(&self.eq, |f| f.a.clone()),
            eq_b: each(&self.eq, |f| f.b.clone()),
            eq_c: each(&self.eq, |f| f.c),
            rows: each(&self.cones, |cone| cone.rows.clone()),
            shift: each(&self.cones, |cone| cone.shift.clone()),
            axis: each(&self.cones, |cone| cone.axis.clone()),
            offset: each(&self.cones, |cone| cone.offset),
        }
    }

    pub fn problem(&self) -> Problem {
        self.model().problem().unwrap()
    }
}

/// Whether two optimal values agree to the cases' own accuracy.
pub fn agrees(found: f64, expected: f64) -> bool {
    (found - expected).abs() <= 1e-6 * (1.0 + expected.abs())
}

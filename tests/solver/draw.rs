//! Random problems from each exact domain, and disguises for them.

use std::f64::consts::TAU;

use qcqp::nalgebra::{DMatrix, DVector, dvector};

use crate::case::{Case, Cone, Function};

pub struct Draw(pub fastrand::Rng);

pub type Family = fn(&mut Draw) -> Case;

pub const FAMILIES: [(&str, Family); 22] = [
    ("unconstrained", Draw::unconstrained),
    ("one inequality", Draw::one_inequality),
    ("one equality", Draw::one_equality),
    ("two-sided", Draw::two_sided),
    ("one cap", |draw| draw.caps(1)),
    ("caps", |draw| draw.caps(4)),
    ("ball slab", Draw::ball_slab),
    ("paraboloid and cut", Draw::paraboloid_cut),
    ("complementary cuts", Draw::complementary_cuts),
    ("cone", |draw| draw.cone(false, false)),
    ("cone with floor", |draw| draw.cone(true, false)),
    ("cone with ceiling", |draw| draw.cone(false, true)),
    ("cone with slab", |draw| draw.cone(true, true)),
    ("interval", |draw| draw.simplex(1)),
    ("triangle", |draw| draw.simplex(2)),
    ("quadrilateral", Draw::quadrilateral),
    ("tetrahedron", |draw| draw.simplex(3)),
    ("wedge", Draw::wedge),
    ("inscribed polygon", Draw::inscribed_polygon),
    ("similar ellipsoids", Draw::similar_ellipsoids),
    ("convex", Draw::convex),
    ("matrix program", Draw::matrix_program),
];

impl Draw {
    pub fn seeded(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    fn chance(&mut self, share: f64) -> bool {
        self.0.f64() < share
    }

    pub fn matrix(&mut self, rows: usize, cols: usize) -> DMatrix<f64> {
        DMatrix::from_fn(rows, cols, |_, _| {
            (-2.0 * (1.0 - self.0.f64()).ln()).sqrt() * (TAU * self.0.f64()).cos()
        })
    }

    pub fn vector(&mut self, n: usize) -> DVector<f64> {
        self.matrix(n, 1).column(0).into()
    }

    fn unit(&mut self, n: usize) -> DVector<f64> {
        self.vector(n).normalize()
    }

    pub fn symmetric(&mut self, n: usize) -> DMatrix<f64> {
        let square = self.matrix(n, n);
        (&square + square.transpose()) * 0.5
    }

    pub fn definite(&mut self, n: usize) -> DMatrix<f64> {
        let square = self.matrix(n, n);
        square.transpose() * square / n as f64 + DMatrix::identity(n, n) * 0.1
    }

    /// One in five has no linear term, which makes ties and hard cases.
    pub fn function(&mut self, n: usize) -> Function {
        let slope = [0.0, 0.1, 0.3, 0.3, 1.0][self.0.usize(..5)];
        Function { a: self.symmetric(n), b: self.vector(n) * slope, c: self.uniform(-1.0, 1.0) }
    }

    fn size(&mut self) -> usize {
        self.0.usize(2..=6)
    }

    fn on_ball(&mut self, n: usize) -> Case {
        Case::new(self.function(n), vec![Function::ball(&DVector::zeros(n), 1.0)])
    }

    /// An objective that is bounded below where `constraint ≤ 0`, unless `bounded` is false.
    fn objective_for(&mut self, constraint: &Function, weight: f64) -> Function {
        let n = constraint.b.len();
        let mut objective = self.function(n);
        if self.chance(0.9) {
            objective.a = self.definite(n) - &constraint.a * weight;
        }
        objective
    }

    fn unconstrained(&mut self) -> Case {
        let n = self.size();
        let none = self.function(n);
        Case::new(self.objective_for(&none, 0.0), Vec::new())
    }

    fn one_inequality(&mut self) -> Case {
        let n = self.size();
        if self.chance(0.4) {
            return self.on_ball(n);
        }
        let (constraint, weight) = (self.function(n), self.uniform(0.2, 2.0));
        Case::new(self.objective_for(&constraint, weight), vec![constraint])
    }

    fn one_equality(&mut self) -> Case {
        let mut case = self.one_inequality();
        case.eq = vec![case.le.remove(0).times(if self.0.bool() { 1.0 } else { -1.0 })];
        case
    }

    fn two_sided(&mut self) -> Case {
        let mut case = self.one_inequality();
        let mut other = case.le[0].times(-1.0);
        other.c -= self.uniform(0.05, 0.9);
        case.le.push(other);
        case
    }

    pub fn caps(&mut self, most: usize) -> Case {
        let n = self.size();
        let mut case = self.on_ball(n);
        let mut caps: Vec<(DVector<f64>, f64)> = Vec::new();
        for _ in 0..10 * most {
            let (normal, angle) =
                (self.unit(n), self.uniform(0.15, if most == 1 { 2.8 } else { 1.3 }));
            if caps.len() < most
                && caps.iter().all(|(other, width)| other.angle(&normal) > width + angle)
            {
                case.le.push(Function::cut(&normal, angle.cos()));
                caps.push((normal, angle));
            }
        }
        case
    }

    fn ball_slab(&mut self) -> Case {
        let n = self.size();
        let (mut case, normal, low) = (self.on_ball(n), self.unit(n), self.uniform(-0.9, 0.6));
        case.le.extend([
            Function::cut(&-&normal, -low),
            Function::cut(&normal, low + self.uniform(0.02, 0.9)),
        ]);
        case
    }

    fn paraboloid_cut(&mut self) -> Case {
        let n = self.size();
        let mut case = self.on_ball(n);
        (case.le[0].a[(n - 1, n - 1)], case.le[0].b[n - 1]) = (0.0, -0.5);
        let mut normal = self.vector(n) * 0.7;
        normal[n - 1] = 1.0;
        case.le.push(Function::cut(&normal, 1.0));
        case
    }

    fn complementary_cuts(&mut self) -> Case {
        let n = self.size();
        let mut case = self.on_ball(n);
        let [first, second] =
            [(); 2].map(|()| Function::cut(&self.unit(n), self.uniform(0.05, 0.7)));
        let a = (&first.b * second.b.transpose() + &second.b * first.b.transpose()) * 2.0;
        case.eq.push(Function {
            a,
            b: &first.b * second.c + &second.b * first.c,
            c: first.c * second.c,
        });
        case.le.extend([first, second]);
        case
    }

    pub fn cone(&mut self, floor: bool, ceiling: bool) -> Case {
        let n = self.size();
        let axes = DMatrix::identity(n, n) + self.matrix(n, n) * 0.15;
        let (rows, axis) = (axes.rows(1, n - 1).into_owned(), axes.row(0).transpose());
        let cone = Cone { rows, shift: self.vector(n - 1) * 0.3, axis, offset: 1.0 };
        let weight = self.uniform(0.2, 2.0);
        let objective =
            if ceiling { self.function(n) } else { self.objective_for(&cone.squared(), weight) };
        let objective = Function { b: self.vector(n), ..objective };
        let mut case = Case::new(objective, Vec::new());
        case.le.extend(floor.then(|| Function::cut(&-&cone.axis, 1.0 - self.uniform(0.1, 1.0))));
        case.le.extend(ceiling.then(|| Function::cut(&cone.axis, self.uniform(0.1, 2.0))));
        case.cones.push(cone);
        case
    }

    fn simplex(&mut self, n: usize) -> Case {
        let axes =
            (0..n).map(|i| Function::cut(&DVector::from_fn(n, |j, _| -f64::from(i == j)), 0.5));
        Case::new(
            self.function(n),
            axes.chain([Function::cut(&DVector::repeat(n, 1.0), 1.0)]).collect(),
        )
    }

    fn wedge(&mut self) -> Case {
        let n = self.0.usize(1..=3);
        let mut case = self.simplex(n);
        case.le.pop();
        if self.chance(0.9) {
            case.objective.a = self.definite(n) + self.symmetric(n).abs() * 2.0;
        }
        case
    }

    /// Increasing angles, with no gap too narrow or of half a turn.
    fn angles(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|k| (k as f64 + self.uniform(0.0, 0.8)) * TAU / count as f64).collect()
    }

    pub fn polygon(&mut self, sides: usize) -> Case {
        let cuts = self.angles(sides).into_iter().map(|angle| {
            Function::cut(&dvector![angle.cos(), angle.sin()], self.uniform(0.9, 1.1))
        });
        let cuts = cuts.collect();
        Case::new(self.function(2), cuts)
    }

    fn quadrilateral(&mut self) -> Case {
        self.polygon(4)
    }

    fn inscribed_polygon(&mut self) -> Case {
        let sides = self.0.usize(5..=9);
        let angles = self.angles(sides);
        let side = |k: usize| {
            let (from, to) = (angles[k], angles.get(k + 1).copied().unwrap_or(angles[0] + TAU));
            Function::cut(
                &dvector![(0.5 * (from + to)).cos(), (0.5 * (from + to)).sin()],
                (0.5 * (to - from)).cos(),
            )
        };
        Case::new(self.function(2), (0..sides).map(side).collect())
    }

    fn similar_ellipsoids(&mut self) -> Case {
        let n = self.size();
        let mut case = self.on_ball(n);
        case.le
            .push(Function::ball(&(self.unit(n) * self.uniform(0.1, 1.6)), self.uniform(0.4, 1.5)));
        case
    }

    fn convex(&mut self) -> Case {
        let n = self.size();
        let a = if self.0.bool() { self.definite(n) } else { DMatrix::zeros(n, n) };
        let mut case = Case::new(Function { a, b: self.vector(n), c: 0.0 }, Vec::new());
        for _ in 0..self.0.usize(n..=3 * n) {
            case.le.push(Function::cut(&self.unit(n), self.uniform(-0.1, 1.5)));
        }
        for _ in 0..self.0.usize(..3) {
            case.le.push(Function { a: self.definite(n), b: self.vector(n) * 0.3, c: -1.0 });
        }
        if self.chance(0.4) {
            case.cones = self
                .cone(false, false)
                .cones
                .into_iter()
                .filter(|cone| cone.axis.len() == n)
                .collect();
        }
        case
    }

    /// Vectorised, column by column.
    fn matrix_program(&mut self) -> Case {
        let (n, order) = (self.0.usize(2..=4), self.0.usize(2..=3));
        let function = |draw: &mut Self| {
            let a = DMatrix::<f64>::identity(order, order).kronecker(&draw.symmetric(n));
            Function { a, c: -0.05, ..draw.function(n * order) }
        };
        let mut case =
            Case::new(function(self), vec![Function::ball(&DVector::zeros(n * order), 1.0)]);
        for _ in 1..order {
            let constraint = function(self);
            (if self.chance(0.3) { &mut case.eq } else { &mut case.le }).push(constraint);
        }
        case
    }

    /// The same set, spelled another way.
    fn respell(&mut self, case: &mut Case) {
        let n = case.dimension();
        let is_ball = |function: &Function| {
            function.a == DMatrix::identity(n, n) && function.b.norm_squared() > function.c
        };
        if let Some(index) = case.le.iter().position(is_ball).filter(|_| self.0.bool()) {
            let ball = case.le.remove(index);
            let offset = (ball.b.norm_squared() - ball.c).sqrt();
            case.cones.push(Cone { rows: ball.a, shift: ball.b, axis: DVector::zeros(n), offset });
        } else if let Some(cone) = case.cones.pop_if(|_| self.chance(0.3)) {
            case.le.extend([cone.squared(), Function::cut(&-cone.axis, cone.offset)]);
        }
        if !case.le.is_empty() && self.0.bool() {
            let repeated = case.le[self.0.usize(..case.le.len())].clone();
            let looser = Function { c: repeated.c - self.uniform(0.0, 1.0), ..repeated.clone() };
            case.le.extend([repeated, looser]);
        }
        let cuts: Vec<_> =
            case.le.iter().filter(|function| function.a.amax() == 0.0).cloned().collect();
        if cuts.len() > 1 && self.chance(0.3) {
            case.le.push(Function {
                c: cuts[0].c + 2.0 * cuts[1].c - 0.5,
                ..cuts[0].plus(&cuts[1].times(2.0))
            });
        }
        self.0.shuffle(&mut case.le);
    }

    /// Adds a variable that is either free, or tied to the others by an equality.
    fn embed(&mut self, case: &Case) -> Case {
        let n = case.dimension();
        let mut wider = case.of(&DMatrix::identity(n, n + 1), &DVector::zeros(n));
        let mut normal = self.vector(n + 1);
        normal[n] = 1.0;
        let tie = Function::cut(&normal, 0.0);
        if self.0.bool() {
            wider.objective.a += &normal * normal.transpose();
        } else {
            let other = self.vector(n + 1);
            wider.objective.a += &normal * other.transpose() + other * normal.transpose();
            wider.eq.push(tie);
        }
        wider
    }

    /// Rows in other units, and the objective times the factor that is returned.
    pub fn rescale(&mut self, case: &mut Case) -> f64 {
        for function in case.le.iter_mut().chain(&mut case.eq) {
            *function = function.times(10f64.powf(self.uniform(-6.0, 6.0)));
        }
        for cone in &mut case.cones {
            let factor = 10f64.powf(self.uniform(-6.0, 6.0));
            *cone = Cone {
                rows: &cone.rows * factor,
                shift: &cone.shift * factor,
                axis: &cone.axis * factor,
                offset: cone.offset * factor,
            };
        }
        let factor = 10f64.powf(self.uniform(-3.0, 3.0));
        case.objective = case.objective.times(factor);
        factor
    }

    /// The same problem respelled, embedded, and in other coordinates and units.
    pub fn disguise(&mut self, case: &Case) -> (Case, f64) {
        let mut case = case.clone();
        self.respell(&mut case);
        if self.chance(0.3) {
            case = self.embed(&case);
        }
        let n = case.dimension();
        let [left, right] = [(); 2].map(|()| self.matrix(n, n).qr().q());
        let [stretch, units] = [0.7, 2.5].map(|orders| {
            DMatrix::from_diagonal(&DVector::from_fn(n, |_, _| {
                10f64.powf(self.uniform(-orders, orders))
            }))
        });
        let shift = self.vector(n) * 3.0;
        let mut case = case.of(&(left * stretch * right * units), &shift);
        let factor = self.rescale(&mut case);
        (case, factor)
    }
}

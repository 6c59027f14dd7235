//! Generated code depends on nothing around it, and raises no lint.

#![deny(warnings, missing_docs, clippy::pedantic)]

/// Has no prelude, and gives other meanings to the names that generated code might rely on.
#[no_implicit_prelude]
#[expect(dead_code, non_camel_case_types, non_upper_case_globals)]
mod hostile {
    struct Result;
    struct Vec;
    struct Ok;
    struct Some;
    struct f64;
    struct usize;
    struct N;
    mod qcqp {}
    mod core {}
    const n: () = ();
    const x: () = ();
    const i: () = ();

    ::qcqp::qcqp! {
        pub struct Model<const N: usize> {
            dim n, k;
            param builder: Vector<N>;
            param loops: [Vector<n>; k];
            param r#type: Scalar;
            var x: Vector<n>;
            var total: [Scalar; k] in {0, 1};
            minimize sum(i in 0..k, dot(loops[i], x) + total[i]) + r#type * sum(builder);
            subject to { solve: for i in 0..n { 0 <= x[i] <= 1 } }
        }
    }
}

qcqp::qcqp! {
    pub struct Undocumented {
        dim m, n, unused;
        param A: Matrix<m, n>;
        var X: Vector<n>;
        subject to { Floor: A * X >= 0; }
    }

    /// Attributes reach the struct and its fields.
    #[derive(Clone, Debug, Default, serde::Serialize)]
    pub(crate) struct Attributed {
        /// A renamed field.
        #[serde(rename = "r")]
        param radius: Scalar;
        /// A variable.
        var x: Scalar;
        /// The objective.
        minimize x;
        subject to {
            /// A constraint.
            ball: norm(x) <= radius;
        }
    }

    #[cfg(false)]
    pub struct Absent {
        var x: Scalar;
    }

    #[deprecated]
    pub struct Old {
        param a: Scalar;
        var x: Scalar;
    }
}

#[test]
fn a_model_works_among_hostile_names() {
    use qcqp::nalgebra::{dvector, vector};
    let model =
        hostile::Model { builder: vector![1.0, 2.0], loops: vec![dvector![3.0]], r#type: 2.0 };
    assert_eq!(model.problem().unwrap().objective_at(&[1.0, 1.0]).ok(), Some(10.0));
}

#[test]
fn attributes_pass_through() {
    assert_eq!(serde_json::to_string(&Attributed::default()).unwrap(), r#"{"r":0.0}"#);
}

#[test]
fn a_model_can_come_from_another_macro() {
    macro_rules! scaled {
        ($(#[$meta:meta])* $vis:vis $name:ident, $len:literal, $shape:ty, $cost:expr, $rule:expr) => {
            qcqp::qcqp! {
                $(#[$meta])*
                $vis struct $name {
                    var x: Vector<$len>;
                    var t: $shape;
                    minimize 2 * $cost;
                    subject to { $rule; }
                }
            }
        };
    }
    scaled!(
        #[derive(Debug)]
        Made,
        2,
        Vector<1>,
        x[0] + t,
        x[1] - 1 <= t
    );
    assert_eq!(Made.problem().unwrap().objective_at(&[1.0, 0.0, 3.0]).ok(), Some(8.0));
}

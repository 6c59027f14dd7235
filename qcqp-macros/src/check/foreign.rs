//! Functions of other modelling languages, and what to write for them.

pub const L1_NORM: &str = "for the l1 norm of `x`, add `var t: Vector<n>;`, require `abs(x) <= t`, and use `sum(t)` in its \
                           place; that is exact where it is minimised or bounded above";

pub fn advice(function: &str) -> Option<&'static str> {
    Some(match function {
        "sum_squares" => "write `norm(e)^2`",
        "square" => "write `e^2`",
        "quad_form" => "write `x.T * a * x`",
        "transpose" => "write `x.T`",
        "adjoint" => "write `z.H`",
        "real" => "write `re(z)`",
        "imag" => "write `im(z)`",
        "tr" => "write `trace(a)`",
        "eye" => "write `identity(n)`",
        "zeros" => "write `0`, which also stands for a block in a matrix literal",
        "psd" => "`psd(m)` is a whole constraint, and cannot be part of an expression",
        "multiply" => "write `x .* y`",
        "det" | "determinant" => {
            "for an orthogonal matrix with determinant one, declare `var r: Rotation<3>;` or `Rotation<2>`; \
             any other determinant above 2×2 is not quadratic"
        }
        "log_det" | "logdet" => {
            "the logarithm of a determinant is not quadratic, and cannot be stated here"
        }
        "log" | "ln" | "exp" | "sin" | "cos" | "tan" | "inv" | "inverse" => {
            "it is not quadratic; apply it to data in Rust, and pass the result as a `param`"
        }
        "norm1" | "norm_1" | "norm_l1" | "l1" | "l1_norm" => L1_NORM,
        "norm_inf" | "max" | "maximum" => {
            "add a variable `t`, require `abs(x) <= t` or `x <= t`, and minimise or bound `t`"
        }
        "quad_over_lin" => "for `norm(x)^2 / y <= t`, write `norm([2 * x, y - t]) <= y + t`",
        _ => return None,
    })
}

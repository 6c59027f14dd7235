//! `forall`: the portfolio whose worst return is best.
//!
//! The returns are known only to lie in an ellipsoid around their estimates.

use qcqp::nalgebra::{dmatrix, dvector};
use qcqp::qcqp;

qcqp! {
    struct Portfolio {
        dim n;
        /// The estimated returns, in per cent.
        param mean: Vector<n>;
        /// The ellipsoid's axes, as columns.
        param spread: Matrix<n, n>;
        var share: Vector<n>;
        var floor: Scalar;

        maximize floor;
        subject to {
            budget: sum(share) == 1;
            long: share >= 0;
            market: forall u: Vector<n> where norm(u) <= 1 { dot(mean + spread * u, share) >= floor }
        }
    }
}

fn main() -> Result<(), qcqp::Error> {
    let spread = dmatrix![
        0.8, 0.0, 0.0;
        -1.0, 3.0, 0.0;
        -1.5, 2.0, 5.5
    ];
    let portfolio = Portfolio { mean: dvector![3.0, 6.0, 8.0], spread };
    let solution = portfolio.solve()?;
    let PortfolioVars { share, floor, market } = solution.vars();
    println!("A return of at least {floor:.2}% is certain.");
    for (asset, name) in ["bonds", "shares", "start-ups"].into_iter().enumerate() {
        print!("{name:>10}: {:5.1}% of the budget", 100.0 * share[asset]);
        match market.as_ref().map(|u| &portfolio.mean + &portfolio.spread * u) {
            Some(returns) => println!(", returning {:.2}% in the worst case", returns[asset]),
            None => println!(),
        }
    }
    Ok(())
}

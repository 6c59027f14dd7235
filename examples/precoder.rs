//! A matrix program: a transmitter's precoder, under limits on power and on interference.
//!
//! Four antennas send three streams. The power that reaches the intended receiver is maximised,
//! which is not convex. With no more constraints than streams, the relaxation is exact.

use qcqp::nalgebra::dmatrix;
use qcqp::qcqp;

qcqp! {
    #[exact]
    struct Precoder {
        dim antennas, streams, receivers, others;
        param channel: Matrix<receivers, antennas>;
        param bystanders: Matrix<others, antennas>;
        param power, tolerated: Scalar;
        var weights: Matrix<antennas, streams>;

        maximize norm(channel * weights)^2;
        subject to {
            budget: norm(weights)^2 <= power;
            interference: for k in 0..others { norm(bystanders[k, ..] * weights)^2 <= tolerated }
        }
    }
}

fn main() -> Result<(), qcqp::Error> {
    let precoder = Precoder {
        streams: 3,
        channel: dmatrix![
            0.9, -0.4, 0.3, 0.7;
            0.2, 0.8, -0.6, 0.1;
            -0.3, 0.1, 0.9, 0.5
        ],
        bystanders: dmatrix![
            0.7, -0.2, 0.5, 0.4;
            0.1, 0.6, -0.3, -0.7
        ],
        power: 1.0,
        tolerated: 0.05,
    };
    let solution = precoder.solve()?;
    println!("{solution}\n");
    if let Some(duals) = solution.duals() {
        println!("One more watt sent is {:.3} W more received.", duals.budget);
    }
    Ok(())
}

//! The cheapest way to run a small alternating-current network, with each bus's price of power.
//!
//! Power is quadratic in the complex voltages, so the problem is not convex. Its relaxation is tight on many
//! networks all the same (Lavaei and Low, "Zero duality gap in optimal power flow problem").

use qcqp::nalgebra::{Complex, DMatrix, dvector};
use qcqp::qcqp;

qcqp! {
    /// All quantities are per unit.
    struct Dispatch {
        dim buses;
        param admittance: ComplexMatrix<buses, buses>;
        param load: ComplexVector<buses>;
        /// The most active and reactive power that each bus can make, and what the first costs there.
        param most, most_reactive, price: Vector<buses>;
        var voltage: ComplexVector<buses>;
        var made, reactive: Vector<buses>;
        let current = admittance * voltage;

        minimize price.T * made + 20 * norm(made)^2;
        subject to {
            active: for k in 0..buses { made[k] - re(voltage[k] * conj(current[k])) == re(load[k]) }
            for k in 0..buses { reactive[k] - im(voltage[k] * conj(current[k])) == im(load[k]) }
            0 <= made <= most;
            -most_reactive <= reactive <= most_reactive;
            0.95 <= abs(voltage) <= 1.05;
            // Only differences of phase matter.
            im(voltage[0]) == 0;
        }
    }
}

/// Each line's ends, resistance and reactance.
const LINES: [(usize, usize, f64, f64); 7] = [
    (0, 1, 0.02, 0.08),
    (0, 3, 0.03, 0.12),
    (1, 2, 0.02, 0.07),
    (1, 4, 0.04, 0.15),
    (2, 5, 0.01, 0.05),
    (3, 4, 0.02, 0.09),
    (4, 5, 0.03, 0.10),
];

fn main() -> Result<(), qcqp::Error> {
    let mut admittance = DMatrix::zeros(6, 6);
    for (a, b, resistance, reactance) in LINES {
        let line = Complex::new(resistance, reactance).inv();
        for (at, sign) in [((a, a), 1.0), ((b, b), 1.0), ((a, b), -1.0), ((b, a), -1.0)] {
            admittance[at] += line * sign;
        }
    }
    let load =
        dvector![0.0, 0.4, 0.7, 0.6, 0.9, 0.0].map(|active| Complex::new(active, 0.3 * active));
    let network = Dispatch {
        admittance,
        load,
        most: dvector![2.0, 0.0, 0.0, 0.5, 0.0, 1.5],
        most_reactive: dvector![1.0, 0.0, 0.0, 0.3, 0.0, 1.0],
        price: dvector![30.0, 0.0, 0.0, 70.0, 0.0, 45.0],
    };

    let solution = network.solve()?;
    println!(
        "The least cost is {:.2}, and no way to run the network beats {:.2}.",
        solution.objective(),
        solution.bound()
    );
    println!("Voltages and powers are per unit, and a price is the cost of one more unit of load.");
    println!("bus  voltage   phase    made   price");
    let vars = solution.vars();
    for (k, voltage) in vars.voltage.iter().enumerate() {
        let (size, phase) =
            (voltage.re.hypot(voltage.im), (voltage.im / voltage.re).atan().to_degrees());
        let price = solution.duals().map_or(f64::NAN, |duals| duals.active[k]);
        println!("{k:>3}  {size:>7.3}  {phase:>5.1}°  {:>6.3}  {price:>6.2}", vars.made[k]);
    }
    Ok(())
}

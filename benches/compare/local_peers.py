"""Runs one local solver on one file, and prints what it measured as a line of JSON.

    python local_peers.py gtsam GRAPH.g2o
    python local_peers.py ipopt PROBLEM.json
    pip install gtsam casadi

Neither proves anything. Reading the file is not timed.
"""

import json
import resource
import sys
from typing import Any

import numpy as np

from peers import timed


def gtsam(path: str) -> dict[str, Any]:
    """Levenberg and Marquardt's method from the chordal start, with the same isotropic weights."""
    import gtsam as lib

    with open(path, encoding="utf-8") as file:
        edges = [line.split() for line in file if line.startswith("EDGE_SE")]
    d = 2 if edges[0][0] == "EDGE_SE2" else 3
    side = d * (d + 1) // 2
    graph = lib.NonlinearFactorGraph()
    for _, a, b, *words in edges:
        numbers = np.array(words, dtype=float)
        information = np.zeros((side, side))
        information[np.triu_indices(side)] = numbers[-side * (side + 1) // 2 :]
        information += np.triu(information, 1).T
        tau = d / np.trace(np.linalg.inv(information[:d, :d]))
        kappa = (1 if d == 2 else 1.5) / np.trace(np.linalg.inv(information[d:, d:]))
        # A small turn by an angle changes a rotation matrix by √2 times that.
        if d == 2:
            noise = lib.noiseModel.Diagonal.Precisions([tau, tau, 2 * kappa])
            graph.add(lib.BetweenFactorPose2(int(a), int(b), lib.Pose2(*numbers[:3]), noise))
        else:
            x, y, z, w = numbers[3:7] / np.linalg.norm(numbers[3:7])
            noise = lib.noiseModel.Diagonal.Precisions([2 * kappa] * 3 + [tau] * 3)
            pose = lib.Pose3(lib.Rot3.Quaternion(w, x, y, z), numbers[:3])
            graph.add(lib.BetweenFactorPose3(int(a), int(b), pose, noise))
    prior = lib.noiseModel.Diagonal.Sigmas([1e-3] * side)
    graph.add(lib.PriorFactorPose2(0, lib.Pose2(), prior) if d == 2 else lib.PriorFactorPose3(0, lib.Pose3(), prior))

    def run() -> float:
        start = lib.lago.initialize(graph) if d == 2 else lib.InitializePose3.initialize(graph)
        return 2 * graph.error(lib.LevenbergMarquardtOptimizer(graph, start).optimize())

    # Its cost is by angles, and so is only near the model's.
    result = timed(run)
    return {**result, "own_value": result["value"], "value": None}


def ipopt(path: str) -> dict[str, Any]:
    """From the flat start of a power network. Only the solve is timed, not casadi's differentiation."""
    import casadi

    with open(path, encoding="utf-8") as file:
        content = json.load(file)["content"]
    names = [variable["name"] for variable in content["variables"]]
    x = casadi.SX.sym("x", len(names))

    def expression(function: dict[str, Any]) -> Any:
        linear = sum(value * x[i] for i, value in function["affine"]["terms"])
        return function["affine"]["constant"] + linear + sum(value * x[i] * x[j] for (i, j), value in function["monomials"])

    ranges = {"zero": (0, 0), "at_most_zero": (-np.inf, 0), "at_least_zero": (0, np.inf)}
    low, high = np.full(len(names), -np.inf), np.full(len(names), np.inf)
    rows, limits = [], []
    for constraint in content["constraints"]:
        ((kind, function),) = constraint["condition"].items()
        terms, constant = function["affine"]["terms"], function["affine"]["constant"]
        if not function["monomials"] and len(terms) == 1 and terms[0][1] == 1:
            i = terms[0][0]
            low[i], high[i] = max(low[i], ranges[kind][0] - constant), min(high[i], ranges[kind][1] - constant)
        else:
            rows.append(expression(function))
            limits.append(ranges[kind])
    program = {"x": x, "f": expression(content["objective"]), "g": casadi.vertcat(*rows)}
    solver = casadi.nlpsol("ipopt", "ipopt", program, {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}})
    start = np.clip([float(name.startswith("vr")) for name in names], low, high)
    lower, upper = zip(*limits)
    return timed(lambda: float(solver(x0=start, lbx=low, ubx=high, lbg=lower, ubg=upper)["f"]))


def main() -> None:
    result = {"gtsam": gtsam, "ipopt": ipopt}[sys.argv[1]](sys.argv[2])
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(json.dumps({**result, "proved": False, "bound": None, "megabytes": megabytes}))


if __name__ == "__main__":
    main()

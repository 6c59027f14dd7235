"""Runs one peer on one saved qcqp problem, and prints what it measured as a line of JSON.

    python peers.py PEER PROBLEM.json SECONDS
    pip install galahad-optrove scipy cvxpy sdpa-python pyscipopt
"""

import json
import resource
import statistics
import sys
import time

import numpy as np

REPEAT_FOR = 1.5


def vector(affine, n):
    """The coefficients over (1, x)."""
    result = np.zeros(n + 1)
    result[0] = affine["constant"]
    for index, value in affine["terms"]:
        result[index + 1] = value
    return result


def matrix(quadratic, n):
    """The symmetric matrix over (1, x)."""
    upper = np.zeros((n + 1, n + 1))
    upper[0] = vector(quadratic["affine"], n)
    for (i, j), value in quadratic["monomials"]:
        upper[i + 1, j + 1] += value
    for block in quadratic["blocks"]:
        cols, rows = np.tril_indices(block["side"])
        for column in range(block["columns"]):
            first = 1 + block["start"] + column * block["side"]
            upper[first + rows, first + cols] += block["upper"]
    return (upper + upper.T) / 2


class Problem:
    """Minimise the objective, with each of `at_most` <= 0, each of `zero` == 0, and each cone."""

    def __init__(self, path):
        with open(path, encoding="utf-8") as file:
            content = json.load(file)["content"]
        self.shapes = [(variable["rows"], variable["cols"]) for variable in content["variables"]]
        self.n = n = sum(rows * cols for rows, cols in self.shapes)
        self.sign = 1 if content["sense"] == "minimize" else -1
        self.objective = self.sign * matrix(content["objective"], n)
        self.at_most, self.zero, self.cones = [], [], []
        for constraint in content["constraints"]:
            ((kind, body),) = constraint["condition"].items()
            if kind == "cone":
                self.cones.append(np.array([vector(row, n) for row in [body["height"], *body["rows"]]]))
            else:
                sign = -1 if kind == "at_least_zero" else 1
                (self.zero if kind == "zero" else self.at_most).append(sign * matrix(body, n))

    def value(self, x):
        y = np.concatenate(([1], x))
        return float(y @ self.objective @ y)


def repeat(run):
    """The median of the times that `run` reports, and its last value."""
    start, times = time.perf_counter(), []
    while not times or (time.perf_counter() - start < REPEAT_FOR and len(times) < 2000):
        seconds, value = run()
        times.append(seconds)
    return {"seconds": statistics.median_low(times), "value": value, "proved": True}


def timed(run):
    def timed_run():
        start = time.perf_counter()
        value = run()
        return time.perf_counter() - start, value

    return repeat(timed_run)


def galahad(problem):
    from galahad import trs

    n = problem.n
    lower = (2 * problem.objective[1:, 1:])[np.tril_indices(n)]
    gradient = 2 * problem.objective[0, 1:]

    def run():
        options = trs.initialize()
        options["definite_linear_solver"] = "potr "
        options["symmetric_linear_solver"] = "sytr "
        trs.load(n, "dense", len(lower), None, None, None, options)
        x = trs.solve_problem(n, 1.0, 0.0, gradient, len(lower), lower)
        trs.terminate()
        return x

    result = timed(run)
    return {**result, "value": problem.value(result["value"])}


def scipy(problem):
    from scipy.optimize._trustregion_exact import IterativeSubproblem

    hessian, gradient = 2 * problem.objective[1:, 1:], 2 * problem.objective[0, 1:]

    def run():
        step = IterativeSubproblem(
            np.zeros(problem.n), lambda _: 0.0, lambda _: gradient, lambda _: hessian, k_easy=1e-7, k_hard=1e-7
        )
        return step.solve(1.0)[0]

    result = timed(run)
    return {**result, "value": problem.value(result["value"])}


def cvxpy(problem):
    """The full lift of a ball with caps, with Clarabel."""
    import cvxpy as cp

    (ball,) = problem.cones
    cuts = [-np.concatenate(([m[0, 0]], 2 * m[0, 1:])) for m in problem.at_most]

    def run():
        y = cp.Variable((problem.n + 1, problem.n + 1), PSD=True)
        form = np.outer(ball[0], ball[0]) - ball[1:].T @ ball[1:]
        rows = [y[0, 0] == 1, cp.sum(cp.multiply(form, y)) >= 0]
        rows += [cp.SOC(ball[0] @ y @ cut, ball[1:] @ y @ cut) for cut in cuts]
        rows += [a @ y @ b >= 0 for k, a in enumerate(cuts) for b in cuts[:k]]
        lift = cp.Problem(cp.Minimize(cp.sum(cp.multiply(problem.objective, y))), rows)
        return lift.solve(solver=cp.CLARABEL, max_threads=1)

    return timed(run)


def sdpa(problem):
    """The matrix lift in SDPA's standard form. Only the solver's own time is counted."""
    import sdpap
    from scipy import sparse

    ((n, order),) = problem.shapes
    side, count = n + order, len(problem.at_most)

    def lifted(function):
        slope = function[0, 1:].reshape(order, n)
        return np.block([[np.zeros((order, order)), slope], [slope.T, function[1 : n + 1, 1 : n + 1]]]).ravel()

    rows = [np.concatenate((np.eye(count)[k], lifted(m))) for k, m in enumerate(problem.at_most)]
    right = [-m[0, 0] for m in problem.at_most]
    for i, j in zip(*np.triu_indices(order)):
        entry = np.zeros((side, side))
        entry[i, j] = entry[j, i] = 1
        rows.append(np.concatenate((np.zeros(count), entry.ravel())))
        right.append(float(i == j))
    cost = np.concatenate((np.zeros(count), lifted(problem.objective)))

    def run():
        data = sparse.csc_matrix(np.array(rows)), sparse.csc_matrix(right).T, sparse.csc_matrix(cost).T
        cones = sdpap.SymCone(l=count, s=(side,)), sdpap.SymCone(f=len(rows))
        _, _, info, times, _ = sdpap.solve(*data, *cones, {"print": "no", "numThreads": 1})
        return times["sdpa"], info["primalObj"] + problem.objective[0, 0]

    return repeat(run)


def scip(problem):
    from pyscipopt import Model, quicksum

    def binary_variable(m):
        """The variable, if the equality is x² − x = 0."""
        (used,) = np.nonzero(m.any(axis=0)[1:])
        i = used[0] + 1
        return i - 1 if len(used) == 1 and m[0, 0] == 0 and m[i, i] == -2 * m[0, i] else None

    model = Model()
    model.hideOutput()
    model.setParams({"limits/time": float(sys.argv[3]), "limits/gap": 1e-6})
    binaries = {binary_variable(m) for m in problem.zero}
    y = [1] + [model.addVar(vtype="B") if i in binaries else model.addVar(lb=None) for i in range(problem.n)]

    def expression(m):
        return quicksum(m[i, j] * (1 + (i < j)) * y[i] * y[j] for i, j in zip(*np.nonzero(np.triu(m))))

    for m in problem.at_most:
        model.addCons(expression(m) <= 0)
    for m in problem.zero:
        if binary_variable(m) is None:
            model.addCons(expression(m) == 0)
    for cone in problem.cones:
        model.addCons(expression(cone[1:].T @ cone[1:] - np.outer(cone[0], cone[0])) <= 0)
        model.addCons(quicksum(a * v for a, v in zip(cone[0], y)) >= 0)
    level = model.addVar(lb=None)
    model.addCons(expression(problem.objective) <= level)
    model.setObjective(level)
    model.optimize()
    return {
        "seconds": model.getSolvingTime(),
        "value": model.getPrimalbound(),
        "bound": model.getDualbound(),
        "proved": model.getStatus() in ("optimal", "gaplimit"),
    }


def main():
    peer = {run.__name__: run for run in (galahad, scipy, cvxpy, sdpa, scip)}[sys.argv[1]]
    problem = Problem(sys.argv[2])
    result = {"bound": None, **peer(problem)}
    for key in ("value", "bound"):
        result[key] = None if result[key] is None else problem.sign * float(result[key])
    print(json.dumps({**result, "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3}))


if __name__ == "__main__":
    main()

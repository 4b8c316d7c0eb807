"""Runs Codac 2 as an external solver of the paveall harness.

Codac stops on a width and has two settings that matter greatly, so for each ratio this tries
several of both, and answers with the quickest paving that reached the ratio.
"""

from __future__ import annotations

import json
import math
import multiprocessing
import operator
import resource
import sys
import time
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from typing import Any

import codac

# The parameters' precision, as a multiple of the variables' (each relative to its domain).
PARAMETER_PRECISIONS = (32.0, 16.0, 8.0, 4.0, 2.0, 1.0, 0.5, 0.25, 0.125)
# Each try is this much finer than the one before.
REFINEMENT = 0.75
# A try is stopped after this many seconds plus this many times its setting's last, and waits for another turn.
SHORTEST_PATIENCE = 0.25
PATIENCE_FACTOR = 4.0
# A setting leaves the race once it takes this many seconds, and another got as far this many times sooner.
TELLING_SECONDS = 0.1
HOPELESS_FACTOR = 4.0

ARITHMETIC = {
    "neg": operator.neg,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "ln": codac.log,
}

Answer = dict[str, Any]


@dataclass(frozen=True)
class Setting:
    """One way to run Codac. `width` is a share of the widest variable's domain."""

    width: float
    parameter_precision: float
    centred: bool


class Problem:
    """A problem read from paveall's listing."""

    def __init__(self, listing: str) -> None:
        self.lines = [line.split() for line in listing.splitlines()]
        self.variables = self.domains("variable")
        self.inputs = self.variables + self.domains("parameter")

    def domains(self, kind: str) -> list[list[float]]:
        return [[float(line[1]), float(line[2])] for line in self.lines if line[0] == kind]

    def needed(self, root: int) -> list[int]:
        """The lines that a value is computed from, in order."""
        found = {root}
        for number in range(root, len(self.inputs) - 1, -1):
            if number in found and self.lines[number][0] != "constant":
                found.update(map(int, self.lines[number][1:]))
        return sorted(found)

    def expression(self, number: int, values: dict[int, Any]) -> Any:
        word, *operands = self.lines[number]
        if word == "constant":
            return codac.Interval(float(operands[0]), float(operands[1]))
        if word == "powi":
            return codac.pow(values[int(operands[0])], int(float(self.lines[int(operands[1])][1])))
        function = ARITHMETIC.get(word) or getattr(codac, word)
        return function(*(values[int(operand)] for operand in operands))

    def separator(self, root: int, setting: Setting) -> Any:
        """The solutions of one constraint, quantified over only the parameters that it uses."""
        needed, count = self.needed(root), len(self.variables)
        parameters = [number for number in needed if count <= number < len(self.inputs)]
        vector = codac.VectorVar(count + len(parameters))
        values = {number: vector[place] for place, number in enumerate([*range(count), *parameters])}
        for number in needed:
            if number not in values:
                values[number] = self.expression(number, values)
        function = codac.AnalyticFunction([vector], values[root])
        violations = codac.SepInverse(function, codac.Interval(0, codac.oo), setting.centred)
        if parameters:
            box = codac.IntervalVector([self.inputs[number] for number in parameters])
            precision = setting.parameter_precision * setting.width * box.max_diam()
            violations = codac.SepProj(violations, list(range(count)), box, precision)
        return codac.SepNot(violations)

    def pave(self, setting: Setting) -> Answer:
        roots = [int(line[1]) for line in self.lines if line[0] == "constraint"]
        solutions = self.separator(roots[0], setting)
        for root in roots[1:]:
            solutions = solutions & self.separator(root, setting)
        domain = codac.IntervalVector(self.variables)
        start = time.perf_counter()
        paving = codac.pave(domain, solutions, setting.width * domain.max_diam())
        seconds = time.perf_counter() - start
        inner, boundary = (paving.boxes(kind) for kind in (codac.PavingInOut.inner, codac.PavingInOut.bound))
        inner_volume, boundary_volume = (sum(box.volume() for box in boxes) for boxes in (inner, boundary))
        return {
            "status": "reached",
            "ratio": max(0.0, 1 - boundary_volume / domain.volume()),
            "inner_volume": inner_volume,
            "boundary_volume": boundary_volume,
            "excluded_volume": max(0.0, domain.volume() - inner_volume - boundary_volume),
            "inner_boxes": len(inner),
            "boundary_boxes": len(boundary),
            "seconds": seconds,
            "samples": 1,
            "peak_memory_bytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024,
            "arithmetic": f"codac {codac.__version__}",
            "note": f"width {setting.width:.3g}, parameters at {setting.parameter_precision:g} times that, "
            f"{'with' if setting.centred else 'without'} the centred form",
        }


def send_paving(problem: Problem, setting: Setting, connection: Connection) -> None:
    connection.send(problem.pave(setting))


def try_setting(problem: Problem, setting: Setting, patience: float) -> Answer | None:
    """Paves in a process of its own, since Codac cannot be interrupted."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=send_paving, args=(problem, setting, sender))
    process.start()
    sender.close()
    answer: Answer | None = receiver.recv() if receiver.poll(max(0.0, patience)) else None
    process.kill()
    process.join()
    return answer


def is_hopeless(answer: Answer, answers: list[Answer]) -> bool:
    return answer["seconds"] > TELLING_SECONDS and any(
        other["ratio"] >= answer["ratio"] and HOPELESS_FACTOR * other["seconds"] < answer["seconds"]
        for other in answers
    )


def best_answer(problem: Problem, ratio: float, time_limit: float) -> Answer:
    """Races the settings. The one that has spent least goes on to a finer width, until none can win."""
    deadline = time.monotonic() + time_limit
    racing = {Setting(0.5, precision, centred): 0.0 for precision in PARAMETER_PRECISIONS for centred in (False, True)}
    best: Answer | None = None
    answers: list[Answer] = []
    while racing and time.monotonic() < deadline:
        setting = min(racing, key=racing.__getitem__)
        if best is not None and racing[setting] >= best["seconds"]:
            break
        patience = SHORTEST_PATIENCE + min(PATIENCE_FACTOR * racing.pop(setting), best["seconds"] if best else math.inf)
        answer = try_setting(problem, setting, min(patience, deadline - time.monotonic()))
        if answer is None:
            racing[setting] = patience
            continue
        answers.append(answer)
        if answer["ratio"] >= ratio:
            best = answer if best is None or answer["seconds"] < best["seconds"] else best
        elif not is_hopeless(answer, answers):
            racing[replace(setting, width=setting.width * REFINEMENT)] = answer["seconds"]
    if best is not None:
        return best if time.monotonic() < deadline else {**best, "note": best["note"] + "; search cut short"}
    if not answers:
        sys.exit("Codac finished no paving within the time limit")
    # The limit was shared among the settings, so only this paving's own time is a bound.
    return {**max(answers, key=operator.itemgetter("ratio")), "status": "timeout"}


def main() -> None:
    job = json.loads(sys.stdin.readline())
    problem = Problem(job["listing"])
    for ratio in job["ratios"]:
        print(json.dumps(best_answer(problem, ratio, job["time_limit"])), flush=True)


if __name__ == "__main__":
    main()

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
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain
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
# Bounds that agree to this share of their size are one point, rounded outward.
POINT_TOLERANCE = 1e-14
# The most boxes spent on proving up front that an operand stays in its operator's domain.
PROOF_BOXES = 128
# Codac takes a whole exponent as a C int.
LARGEST_EXPONENT = 2**31 - 1
# Adding or subtracting this interval widens an enclosure by a negligible amount.
NEARLY_ZERO = (0.0, sys.float_info.min)

SAME_NAMES = "sqr sqrt abs min max exp sin cos tan asin acos atan sinh cosh tanh"
OPERATORS: dict[str, Callable[..., Any]] = {word: getattr(codac, word) for word in SAME_NAMES.split()} | {
    "neg": operator.neg,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "ln": codac.log,
    "powi": codac.pow,
}
# `codac.acos` and `codac.sinh` make an expression even of an interval.
INTERVAL_OPERATORS = OPERATORS | {"acos": codac.AcosOp.fwd, "sinh": codac.SinhOp.fwd}

Answer = dict[str, Any]


class Unsupported(Exception):
    """Why Codac cannot pave a problem."""


@dataclass(frozen=True)
class Setting:
    """One way to run Codac. `width` is a share of the widest variable's domain."""

    width: float
    parameter_precision: float
    centred: bool


@dataclass(frozen=True)
class Value:
    """An operation on earlier values, or else an input or a constant with its bounds."""

    word: str
    operands: tuple[int, ...] = ()
    bounds: tuple[float, float] = (-math.inf, math.inf)


class Problem:
    """A problem read from paveall's listing, in terms that Codac can pave.

    Codac finds no violation where a function is undefined, so each operator's domain is a further
    constraint unless it is proved up front. Codac decides a point only by a strict inequality,
    so the same constraint serves for an open domain and a closed one.
    """

    def __init__(self, listing: str) -> None:
        self.values: list[Value] = []
        # At a solution, each of these has a member that is at most zero for all the parameters.
        self.constraints: list[tuple[int, ...]] = []
        numbers: list[int] = []
        if any(line.startswith("formula ") for line in listing.splitlines()):
            raise Unsupported("the runner takes no formulas and no unbounded ranges")
        for word, *fields in map(str.split, listing.splitlines()):
            if word in ("variable", "parameter", "constant"):
                numbers.append(self.leaf(word, float(fields[0]), float(fields[1])))
            elif word == "constraint":
                self.require(self.settled(numbers[int(fields[0])]))
            else:
                numbers.append(self.operation(word, *(numbers[int(field)] for field in fields)))
        # With every variable fixed, an unused one of width 1 gives the paving its volume.
        self.variables = self.select("variable", range(len(self.values))) or [self.leaf("variable", 0.0, 1.0)]

    def push(self, value: Value) -> int:
        self.values.append(value)
        return len(self.values) - 1

    def apply(self, word: str, *operands: int) -> int:
        return self.push(Value(word, operands))

    def leaf(self, word: str, lower: float, upper: float) -> int:
        """An input fixed to one point is a constant, which leaves it out of volumes and bisections."""
        return self.push(Value("constant" if is_point(lower, upper) else word, bounds=(lower, upper)))

    def constant(self, value: float) -> int:
        return self.leaf("constant", value, value)

    def operation(self, word: str, *operands: int) -> int:
        """Adds an operation of the listing, and requires that it is defined."""
        first, last = operands[0], operands[-1]
        if word == "pow":
            return self.real_power(first, last)
        if word == "powi":
            return self.whole_power(first, int(self.values[last].bounds[0]))
        if word == "atan2":
            return self.angle(first, last)
        if word in ("asin", "acos"):
            return self.arc(word, first)
        if word == "sqrt":
            self.require_not_negative(first)
        elif word == "ln":
            self.require_positive(first)
        elif word == "div":
            self.require_not_zero(last)
        elif word == "tan":
            self.require_not_zero(self.apply("cos", first))
        elif word not in OPERATORS:
            raise Unsupported(f"the runner does not know the operator `{word}`")
        return self.apply(word, *operands)

    def whole_power(self, base: int, exponent: int) -> int:
        if abs(exponent) > LARGEST_EXPONENT:
            raise Unsupported(f"the exponent {exponent} is too large for Codac")
        if exponent < 0:
            return self.operation("div", self.constant(1.0), self.whole_power(base, -exponent))
        return self.apply("powi", base, self.constant(exponent)) if exponent else self.constant(1.0)

    def real_power(self, base: int, exponent: int) -> int:
        """As exp(exponent * ln(base)), since Codac cannot contract a real power."""

        def power(of: int) -> int:
            return self.apply("exp", self.apply("mul", exponent, self.apply("ln", of)))

        if self.proves(base, is_positive):
            return power(base)
        self.require_not_negative(base, strictly=not self.proves(exponent, is_positive))
        # Zero may be the base and the result, but Codac has it as neither the logarithm's operand nor exp's value.
        return self.apply("abs", self.widened(power(self.widened(base)), "sub"))

    def arc(self, word: str, operand: int) -> int:
        above_least = self.apply("add", self.constant(1.0), operand)
        self.require_not_negative(above_least)
        self.require_not_negative(self.apply("sub", self.constant(1.0), operand))
        # Codac's derivative at exactly -1 is empty, which loses the box.
        return self.apply(word, operand if self.proves(above_least, is_positive) else self.widened(operand))

    def angle(self, y: int, x: int) -> int:
        """By way of atan, since Codac's contraction of atan2 loses solutions."""
        if self.proves(x, is_positive):
            return self.apply("atan", self.apply("div", y, x))
        if self.proves(x, is_not_negative):
            radius = self.apply("sqrt", self.apply("add", self.apply("sqr", x), self.apply("sqr", y)))
            denominator = self.apply("add", radius, x)
            self.require_positive(denominator)
            return self.apply("mul", self.constant(2.0), self.apply("atan", self.apply("div", y, denominator)))
        right_angle = self.leaf("constant", math.pi / 2, math.nextafter(math.pi / 2, math.inf))
        if self.proves(y, is_not_negative):
            return self.apply("sub", right_angle, self.angle(x, y))
        if self.proves(minus_y := self.apply("neg", y), is_positive):
            return self.apply("sub", self.angle(x, minus_y), right_angle)
        raise Unsupported("atan2(y, x) needs x >= 0, y >= 0 or y < 0 on the whole domain")

    def widened(self, number: int, word: str = "add") -> int:
        return self.apply(word, number, self.leaf("constant", *NEARLY_ZERO))

    def settled(self, root: int) -> int:
        """Makes strict a constraint on constants that holds, since Codac would leave 0 <= 0 undecided."""
        holds = not self.inputs(root) and self.proves(self.apply("neg", root), is_not_negative)
        return self.constant(-1.0) if holds else root

    def require(self, *alternatives: int) -> None:
        self.constraints.append(alternatives)

    def require_not_negative(self, number: int, strictly: bool = False) -> None:
        if not self.proves(number, is_positive if strictly else is_not_negative):
            self.require(self.apply("neg", number))

    def require_positive(self, number: int) -> None:
        if self.proves(self.apply("neg", number), is_not_negative):
            self.require(self.constant(1.0))
        else:
            self.require_not_negative(number, strictly=True)

    def require_not_zero(self, number: int) -> None:
        opposite = self.apply("neg", number)
        if self.proves(number, is_not_negative):
            self.require_positive(number)
        elif self.proves(opposite, is_not_negative):
            self.require_positive(opposite)
        else:
            # Every value is continuous, so it must keep one sign. Unlike a zero, a change of sign can be proved.
            self.require(number, opposite)

    def needed(self, root: int) -> list[int]:
        """The values that one is computed from, in order."""
        found, unvisited = {root}, [root]
        while unvisited:
            fresh = set(self.values[unvisited.pop()].operands) - found
            found |= fresh
            unvisited += fresh
        return sorted(found)

    def select(self, word: str, numbers: Iterable[int]) -> list[int]:
        return [number for number in numbers if self.values[number].word == word]

    def inputs(self, root: int) -> list[int]:
        return [number for number in self.needed(root) if self.values[number].word in ("variable", "parameter")]

    def box(self, inputs: list[int]) -> Any:
        return codac.IntervalVector([list(self.values[number].bounds) for number in inputs])

    def evaluate(self, needed: list[int], inputs: dict[int, Any], symbolic: bool) -> Any:
        """The last of the needed values, as an expression or else as an interval."""
        results = dict(inputs)
        for number in needed:
            value = self.values[number]
            if value.word == "constant":
                interval = codac.Interval(*value.bounds)
                results[number] = codac.ScalarExpr(interval) if symbolic else interval
            elif value.operands:
                function = (OPERATORS if symbolic else INTERVAL_OPERATORS)[value.word]
                results[number] = function(*(results[operand] for operand in value.operands))
        return results[needed[-1]]

    def proves(self, root: int, test: Callable[[Any], bool]) -> bool:
        """Whether a value's enclosures pass a test all over the inputs' box."""
        needed, inputs = self.needed(root), self.inputs(root)
        if not inputs:
            return test(self.evaluate(needed, {}, symbolic=False))
        boxes = [self.box(inputs)]
        for _ in range(PROOF_BOXES):
            box = boxes.pop()
            if not test(self.evaluate(needed, components(inputs, box), symbolic=False)):
                widest = box[box.max_diam_index()]
                if is_point(widest.lb(), widest.ub()):
                    return False
                boxes += box.bisect_largest(0.5)
            if not boxes:
                return True
        return False

    def needs_centred_form(self, root: int) -> bool:
        """Without it, Codac 2.1's logarithm crashes."""
        return bool(self.select("ln", self.needed(root)))

    def separator(self, root: int, setting: Setting) -> Any:
        """Where a value is at most zero, quantified over only the parameters that it uses."""
        needed = self.needed(root)
        parameters = self.select("parameter", needed)
        inputs = self.variables + parameters
        vector = codac.VectorVar(len(inputs))
        expression = self.evaluate(needed, components(inputs, vector), symbolic=True)
        function = codac.AnalyticFunction([vector], expression)
        if function.eval(codac.IntervalVector(len(inputs))).lb() == 0:
            # Of a function that is never negative, Codac would count the zeros as violations.
            function = codac.AnalyticFunction([vector], expression - codac.Interval(*NEARLY_ZERO))
        centred = setting.centred or self.needs_centred_form(root)
        violations = codac.SepInverse(function, codac.Interval(0, codac.oo), centred)
        if parameters:
            box = self.box(parameters)
            precision = setting.parameter_precision * setting.width * box.max_diam()
            violations = codac.SepProj(violations, list(range(len(self.variables))), box, precision)
        return codac.SepNot(violations)

    def can_bisect(self, width: float) -> bool:
        """Whether doubles are dense enough for a paving this fine."""
        largest = max(abs(bound) for number in self.variables for bound in self.values[number].bounds)
        return bool(width * self.box(self.variables).max_diam() > 4 * math.ulp(largest))

    def pave(self, setting: Setting) -> Answer:
        unions = (reduce(operator.or_, (self.separator(root, setting) for root in roots)) for roots in self.constraints)
        solutions = reduce(operator.and_, unions)
        domain = self.box(self.variables)
        start, cpu_start = time.perf_counter(), time.process_time()
        paving = codac.pave(domain, solutions, setting.width * domain.max_diam())
        seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
        inner, boundary = (paving.boxes(kind) for kind in (codac.PavingInOut.inner, codac.PavingInOut.bound))
        peak_memory_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
        boundary_volume = volume(boundary)
        overruled = not setting.centred and any(map(self.needs_centred_form, chain(*self.constraints)))
        return {
            "status": "reached",
            "ratio": max(0.0, 1 - boundary_volume / domain.volume()),
            "inner_volume": volume(inner),
            "boundary_volume": boundary_volume,
            "excluded_volume": volume(paving.boxes(codac.PavingInOut.outer_complem)),
            "inner_boxes": len(inner),
            "boundary_boxes": len(boundary),
            "seconds": seconds,
            "cpu_seconds": cpu_seconds,
            "samples": 1,
            "peak_memory_bytes": peak_memory_bytes,
            "arithmetic": f"codac {codac.__version__}",
            "note": f"width {setting.width:.3g}, parameters at {setting.parameter_precision:g} times that, "
            f"{'with' if setting.centred else 'without'} the centred form"
            + (" except for logarithms" if overruled else ""),
        }


def is_point(lower: float, upper: float) -> bool:
    return math.isclose(lower, upper, rel_tol=POINT_TOLERANCE, abs_tol=math.ulp(0.0))


def is_positive(image: Any) -> bool:
    return bool(image.lb() > 0)


def is_not_negative(image: Any) -> bool:
    return bool(image.lb() >= 0)


def components(inputs: list[int], vector: Any) -> dict[int, Any]:
    return {number: vector[place] for place, number in enumerate(inputs)}


def volume(boxes: list[Any]) -> float:
    return float(sum(box.volume() for box in boxes))


def undecided(listing: str, status: str, seconds: float, note: str) -> Answer:
    """With no paving to report, the whole domain is one boundary box."""
    lines = map(str.split, listing.splitlines())
    domains = [(float(line[1]), float(line[2])) for line in lines if line[0] == "variable"]
    return {
        "status": status,
        "ratio": 0.0,
        "inner_volume": 0.0,
        "boundary_volume": math.prod(upper - lower for lower, upper in domains if not is_point(lower, upper)),
        "excluded_volume": 0.0,
        "boundary_boxes": 1,
        "seconds": seconds,
        "note": note,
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


def best_answer(problem: Problem, ratio: float, deadline: float) -> Answer | None:
    """Races the settings. The one that has spent least goes on to a finer width, until none can win."""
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
        elif not is_hopeless(answer, answers) and problem.can_bisect(setting.width * REFINEMENT):
            racing[replace(setting, width=setting.width * REFINEMENT)] = answer["seconds"]
    if best is not None:
        return best if time.monotonic() < deadline else {**best, "note": best["note"] + "; search cut short"}
    if not answers:
        return None
    # The limit was shared among the settings, so only this paving's own time is a bound.
    return {**max(answers, key=operator.itemgetter("ratio")), "status": "timeout" if racing else "exhausted"}


def solve(listing: str, ratio: float, time_limit: float) -> Answer:
    deadline = time.monotonic() + time_limit
    try:
        answer = best_answer(Problem(listing), ratio, deadline)
    except Unsupported as reason:
        return undecided(listing, "unsupported", 0.0, str(reason))
    return answer or undecided(listing, "timeout", time_limit, "Codac finished no paving")


def main() -> None:
    job = json.loads(sys.stdin.readline())
    for ratio in job["ratios"]:
        print(json.dumps(solve(job["listing"], ratio, job["time_limit"])), flush=True)


if __name__ == "__main__":
    main()

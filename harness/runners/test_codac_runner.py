"""Drives the Codac runner through its protocol, on problems whose volumes are known."""

from __future__ import annotations

import json
import math
import subprocess
import sys
import unittest
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
# The race among all the settings takes most of a small problem's time, so most tests race only two.
SHORT_RACE = "import codac_runner as runner; runner.PARAMETER_PRECISIONS = (1.0,); runner.main()"
# Codac is quick, so this only stops a run that will never reach its ratio.
TIME_LIMIT = 20.0
RATIO = 0.95
ROUNDING = 1e-9
TENTH = "0.09999999999999999 0.1"

Answer = dict[str, Any]


def run(listing: str, ratios: list[float], time_limit: float = TIME_LIMIT, program: str = SHORT_RACE) -> list[Answer]:
    """The answers for a listing whose lines are parted by semicolons."""
    job = {"protocol": 1, "listing": listing.replace("; ", "\n") + "\n", "ratios": ratios, "time_limit": time_limit}
    command = [sys.executable, "-B", "-c", program]
    output = subprocess.check_output(command, input=json.dumps(job) + "\n", text=True, cwd=FOLDER)
    return [json.loads(line) for line in output.splitlines()]


def at_most(bound: float, listing: str) -> str:
    """Constrains a listing's last value."""
    last = listing.count(";")
    return f"{listing}; constant {bound} {bound}; sub {last} {last + 1}; constraint {last + 2}"


class RunnerTest(unittest.TestCase):
    def assert_encloses(self, answer: Answer, solutions: float, domain: float) -> None:
        inner, boundary = answer["inner_volume"], answer["boundary_volume"]
        self.assertLessEqual(inner, solutions + ROUNDING)
        self.assertGreaterEqual(inner + boundary, solutions - ROUNDING)
        self.assertAlmostEqual(inner + boundary + answer["excluded_volume"], domain)
        self.assertAlmostEqual(answer["ratio"], 1 - boundary / domain)

    def assert_paves(self, *cases: tuple[str, float, float]) -> None:
        """Each case is a listing, the volume of its solutions, and that of its domain."""
        for listing, solutions, domain in cases:
            with self.subTest(listing):
                (answer,) = run(listing, [RATIO])
                self.assertEqual(answer["status"], "reached")
                self.assertGreaterEqual(answer["ratio"], RATIO)
                self.assert_encloses(answer, solutions, domain)

    def test_the_whole_race_as_the_harness_starts_it(self) -> None:
        program = (FOLDER / "codac_runner.py").read_text(encoding="utf-8")
        ratios = [0.5, 0.9]
        answers = run(at_most(10, "variable -2 4; parameter 0 1; sub 0 1; sqrt 2"), ratios, program=program)
        for ratio, answer in zip(ratios, answers, strict=True):
            self.assertGreaterEqual(answer["ratio"], ratio)
            self.assert_encloses(answer, 3, 6)

    def test_total_operators(self) -> None:
        edges = {
            "neg 0": (-0.5, 1.5),
            "sqr 0": (2.0, math.sqrt(2)),
            "abs 0": (0.5, 0.5),
            "exp 0": (2.0, math.log(2)),
            "sin 0": (0.5, math.pi / 6),
            "cos 0": (0.5, 2 - math.pi / 3),
            "atan 0": (0.5, math.tan(0.5)),
            "sinh 0": (2.0, math.asinh(2)),
            "cosh 0": (2.0, math.acosh(2)),
            "tanh 0": (0.5, math.atanh(0.5)),
            "constant 1 1; min 0 1; max 0 1; mul 2 3; add 4 1": (2.5, 1.5),
            "constant 3 3; powi 0 1": (0.125, 0.5),
        }
        self.assert_paves(
            *((at_most(bound, f"variable 0 2; {lines}"), length, 2) for lines, (bound, length) in edges.items())
        )

    def test_undefined_points_are_not_solutions(self) -> None:
        difference = "variable -2 4; parameter 0 1; sub 0 1"
        self.assert_paves(
            (at_most(10, f"{difference}; sqrt 2"), 3, 6),
            (at_most(10, f"{difference}; ln 2"), 3, 6),
            (at_most(10, f"{difference}; constant 0.7 0.7; pow 2 3"), 3, 6),
            (at_most(10, f"{difference}; asin 2"), 1, 6),
            (at_most(10, f"{difference}; acos 2"), 1, 6),
            (at_most(10, f"{difference}; ln 2; sqrt 3"), 2, 6),
        )

    def test_poles_are_not_solutions(self) -> None:
        difference = "variable -2 4; parameter 0 1; sub 0 1"
        self.assert_paves(
            (at_most(10, f"{difference}; constant 1 1; div 3 2; atan 4"), 5, 6),
            (at_most(10, f"{difference}; constant -3 -3; powi 2 3; atan 4"), 5, 6),
            (at_most(10, "variable 0 4; parameter 0 1; sub 0 1; tan 2; atan 3"), 3, 4),
            (at_most(10, "variable 0 1; variable 0 0; div 0 1"), 0, 1),
        )

    def test_closed_ends_of_domains_are_solutions(self) -> None:
        self.assert_paves(
            (at_most(0.5, "variable 0 2; constant 0.5 0.5; pow 0 1"), 0.25, 2),
            (at_most(0.5, "variable -1 1; constant 0 0; max 0 1; constant 0.5 0.5; pow 2 3"), 1.25, 2),
            (at_most(2.5, "variable 0 2; parameter 0 1; sqrt 1; add 0 2"), 1.5, 2),
            (at_most(0, "variable -3 1; constant -1 -1; max 0 1; asin 2"), 3, 4),
        )

    def test_variable_exponent(self) -> None:
        self.assert_paves((at_most(4, "variable -1 3; parameter 1 2; pow 0 1"), 2, 4))

    def test_atan2_in_each_half_plane(self) -> None:
        self.assert_paves(
            (at_most(math.pi / 4, "variable -2 2; variable 1 1; atan2 0 1"), 3, 4),
            (at_most(3 * math.pi / 4, "variable -2 2; variable 1 1; atan2 1 0"), 3, 4),
            (at_most(-math.pi / 4, "variable -2 2; variable -1 -1; atan2 1 0"), 3, 4),
            (at_most(math.pi / 4, "variable 0 1; variable -1 1; atan2 0 1"), 0.5, 2),
        )

    def test_fixed_inputs(self) -> None:
        self.assert_paves(
            (at_most(3.5, "variable 3 3; variable 0 2; add 0 1"), 0.5, 2),
            (at_most(1, f"variable 0 2; variable {TENTH}; add 0 1"), 0.9, 2),
            (at_most(1, f"variable 0 2; parameter {TENTH}; parameter 0.5 0.5; add 1 2; add 0 3"), 0.4, 2),
            (at_most(1, f"variable {TENTH}"), 1, 1),
            (at_most(1, "variable 1 1"), 1, 1),
            (at_most(1, "variable 1 1; parameter 0 2; mul 0 1; sqr 2"), 0, 1),
        )

    def test_bare_values_and_unused_inputs(self) -> None:
        self.assert_paves(
            ("variable -1 3; variable 0 5; parameter 0 1; constraint 0", 5, 20),
            ("variable 0 2; parameter -2 -1; constraint 1", 2, 2),
            ("variable 0 2; constant 1 1; constraint 1", 0, 2),
            ("variable -1 1; constant 0 0; constraint 1; constraint 0", 1, 2),
            ("variable 0 2; constant -1 -1; sqrt 1; add 0 2; constraint 3", 0, 2),
        )

    def test_zeros_are_not_excluded(self) -> None:
        (answer,) = run("variable -1 3; constant 0 0; max 0 1; constraint 2", [0.7])
        self.assert_encloses(answer, 1, 4)

    def test_a_proved_domain_costs_no_boxes(self) -> None:
        squares = "variable -1 1; variable -1 1; sqr 0; sqr 1; add 2 3"
        (answer,) = run(at_most(2, f"{squares}; sqrt 4"), [1.0])
        self.assertEqual((answer["ratio"], answer["inner_boxes"]), (1, 1))

    def test_unsupported_problems_have_an_answer_for_each_ratio(self) -> None:
        inputs = f"variable -1 1; variable -1 2; variable {TENTH}"
        for lines, reason in (("atan2 0 1", "atan2"), ("constant 4e9 4e9; powi 0 3", "exponent"), ("erf 0", "erf")):
            with self.subTest(lines):
                answers = run(at_most(1, f"{inputs}; {lines}"), [0.5, 0.9])
                self.assertEqual([answer["status"] for answer in answers], ["unsupported"] * 2)
                for answer in answers:
                    self.assertIn(reason, answer["note"])
                    self.assert_encloses(answer, 0, 6)

    def test_no_time_for_any_paving(self) -> None:
        (answer,) = run("variable -1 1; constraint 0", [0.9], time_limit=1e-9)
        self.assertEqual(answer["status"], "timeout")
        self.assert_encloses(answer, 1, 2)

    def test_refinement_ends_where_doubles_do(self) -> None:
        (answer,) = run(
            "variable 1e15 1000000000000032; constant 1e15 1e15; sub 0 1; constant 4 5; sub 2 3; constraint 4", [1.0]
        )
        self.assertEqual(answer["status"], "exhausted")
        self.assert_encloses(answer, 4.5, 32)


if __name__ == "__main__":
    unittest.main()

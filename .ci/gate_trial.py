#!/usr/bin/env python3
"""Tries the gate on instructions while every other core is busy.

It builds the last commit twice, once with a planted slowdown of 3% in the worst cell of the experiment
`track`. In each round, `compare --gate instructions` must pass the plain build against its first
measurement, and must fail the slowed one. It needs valgrind.
"""

import argparse
import csv
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SLOWDOWN = 0.03
# The planted loop takes this variable's number of turns for each thousand evaluations, and changes no counter.
KNOB = "PLANTED_TURNS"
PLANT = f"""
        let turns: u64 = std::env::var("{KNOB}").unwrap().parse().unwrap();
        for turn in 0..self.ledger.evaluations * turns / 1000 {{
            std::hint::black_box(turn);
        }}"""
TRIAL_TURNS = 10_000

Counts = dict[tuple[str, str], int]


def build(tree: Path, executable: Path) -> Path:
    target = ROOT / "target" / "countable"
    flags = {"RUSTFLAGS": "-C target-cpu=x86-64-v3"} if platform.machine() == "x86_64" else {}
    environment = {**os.environ, **flags, "CARGO_TARGET_DIR": str(target)}
    subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=tree, env=environment, check=True)
    return Path(shutil.copy(target / "release" / "paveall", executable))


def plant(tree: Path) -> None:
    source = tree / "solver" / "src" / "search" / "mod.rs"
    text, places = re.subn(r"fn finish\(.*\{", lambda match: match[0] + PLANT, source.read_text())
    if places != 1:
        sys.exit(f"found no one place for the slowdown in {source}")
    source.write_text(text)


def measure(executable: Path, results: Path, turns: int = 0) -> Counts:
    command = [str(executable), "run", "track", "--instructions", "--results", str(results)]
    run = subprocess.run(command, env={**os.environ, KNOB: str(turns)}, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        sys.exit(run.stderr)
    with results.open(newline="") as file:
        return {(row["problem"], row["strategy"]): int(row["instructions"]) for row in csv.DictReader(file)}


def changes(old: Counts, new: Counts) -> list[float]:
    return [new[cell] / old[cell] - 1 for cell in old]


def alarms(executable: Path, old: Path, new: Path) -> bool:
    command = [str(executable), "compare", str(old), str(new), "--gate", "instructions"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode not in (0, 1):
        sys.exit(run.stderr)
    return run.returncode == 1


@contextmanager
def busy_machine() -> Iterator[None]:
    # Each ends by itself if this script is killed.
    spin = "import os\nparent = os.getppid()\nwhile os.getppid() == parent: sum(range(10**6))"
    spinners = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(max(1, (os.cpu_count() or 2) - 1))]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def trial(folder: Path, rounds: int) -> bool:
    tree = folder / "tree"
    subprocess.run(["git", "clone", "--quiet", str(ROOT), str(tree)], check=True)
    plain = build(tree, folder / "plain")
    plant(tree)
    slowed = build(tree, folder / "slowed")

    first = folder / "first.csv"
    base = measure(plain, first)
    turns = round(TRIAL_TURNS * SLOWDOWN / max(changes(base, measure(slowed, folder / "size.csv", TRIAL_TURNS))))
    passed = True
    with busy_machine():
        for number in range(1, rounds + 1):
            again, slower = folder / f"again-{number}.csv", folder / f"slower-{number}.csv"
            noise = max(map(abs, changes(base, measure(plain, again))))
            size = max(changes(base, measure(slowed, slower, turns)))
            false_alarm, caught = alarms(plain, first, again), alarms(plain, first, slower)
            print(
                f"round {number}: the same build moved by {noise:.3%}, {'ALARM' if false_alarm else 'no alarm'}; "
                f"the slowed one by {size:.2%}, {'caught' if caught else 'MISSED'}",
                flush=True,
            )
            passed &= caught and not false_alarm and abs(size - SLOWDOWN) < SLOWDOWN / 10
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    if rounds < 1:
        parser.error("there must be a round")
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(0 if trial(Path(folder), rounds) else "the trial failed")


if __name__ == "__main__":
    main()

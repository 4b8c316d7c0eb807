#!/usr/bin/env python3
"""Fails if some source files of a crate import one another in a circle.

A file imports the files that define what it names through `use`, `crate::` or `super::`. Re-exports are
followed to the definition, and test modules are left out.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]
CRATES = ("solver", "problems", "harness")
USE = re.compile(r"^\s*(pub(?:\([^)]*\))? )?use ([^;]+);", re.MULTILINE)
INLINE_PATH = re.compile(r"\b(?:crate|super)(?:::\w+)+")


def paths(tree: str) -> Iterator[Module]:
    """The paths of a `use`, with its braces multiplied out."""
    prefix, brace, rest = tree.strip().partition("{")
    head = tuple(name for name in prefix.split(" as ")[0].split("::") if name and name != "self")
    if not brace:
        yield head
        return
    depth, start, inside = 0, 0, rest[:-1] + ","
    for place, character in enumerate(inside):
        depth += (character == "{") - (character == "}")
        if character == "," and depth == 0:
            if inside[start:place].strip():
                yield from (head + path for path in paths(inside[start:place]))
            start = place + 1


class Crate:
    def __init__(self, root: Path) -> None:
        self.files: dict[Module, Path] = {}
        for file in sorted(root.rglob("*.rs")):
            module = file.relative_to(root).with_suffix("").parts
            self.files[module[:-1] if module[-1] in ("mod", "lib", "main") else module] = file
        self.imports: dict[Module, list[Module]] = {}
        self.exports: dict[Module, Module] = {}
        for module, file in self.files.items():
            text = re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod tests")[0])
            named = [tuple(path.split("::")) for path in INLINE_PATH.findall(USE.sub("", text))]
            for visibility, tree in USE.findall(text):
                for path in paths(tree):
                    if visibility:
                        self.exports[module + path[-1:]] = self.absolute(module, path)
                    if not visibility or re.search(rf"\b{re.escape(path[-1])}\b", USE.sub("", text)):
                        named.append(path)
            self.imports[module] = [self.absolute(module, path) for path in named]

    def absolute(self, module: Module, path: Module) -> Module:
        if path[0] == "crate":
            return path[1:]
        while path and path[0] == "super":
            module, path = module[:-1], path[1:]
        return module + path

    def home(self, path: Module) -> Module:
        """The module that defines what a path names. For another crate's item, it is the module that names it."""
        module: Module = ()
        for place, name in enumerate(path):
            inner = (*module, name)
            if inner not in self.files:
                export = self.exports.get(inner, inner)
                return module if export == inner else self.home(export + path[place + 1 :])
            module = inner
        return module

    def cycles(self) -> Iterator[list[Path]]:
        graph = {module: {self.home(path) for path in named} - {module} for module, named in self.imports.items()}
        while True:
            try:
                TopologicalSorter(graph).prepare()
                return
            except CycleError as error:
                cycle = error.args[1][::-1]
                yield [self.files[module] for module in cycle]
                graph[cycle[0]].remove(cycle[1])


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    cycles = [cycle for crate in CRATES for cycle in Crate(root / crate / "src").cycles()]
    for cycle in cycles:
        print(" -> ".join(str(file.relative_to(root)) for file in cycle))
    return 1 if cycles else 0


if __name__ == "__main__":
    sys.exit(main())

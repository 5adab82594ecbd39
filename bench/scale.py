#!/usr/bin/env python3
"""Prints how the time of `coil build` grows with the source: scale.py COIL [LINES...]"""
import subprocess
import sys
import tempfile
from pathlib import Path

ROUNDS: int = 3
LINES_IN_A_PART: int = 20
PARTS_IN_A_CHAIN: int = 50


def part(i: int) -> str:
    previous = f"f{i - 1}(n + 1)" if i % PARTS_IN_A_CHAIN else "n"
    return f"""T{i} : [Leaf{i}, Node T{i} {{ key : I64, name : Str }} T{i}]

insert{i} : T{i}, I64 -> T{i}
insert{i} = |tree, key|
    when tree is
        Leaf{i} -> Node(Leaf{i}, {{ key, name: Num.to_str(key) }}, Leaf{i})
        Node(l, r, g) if key < r.key -> Node(insert{i}(l, key), r, g)
        Node(l, r, g) -> Node(l, r, insert{i}(g, key))

size{i} = |tree|
    when tree is
        Leaf{i} -> {i}
        Node(l, r, g) -> size{i}(l) + r.key + size{i}(g)

f{i} : I64 -> I64
f{i} = |n|
    items = List.map([n, {i}, 3], |x| x * 2)
    tree = List.walk(items, Leaf{i}, insert{i})
    size{i}(tree) + {previous}

"""


def program(lines: int) -> str:
    """Every part is reached from `main!`, so none is dropped."""
    parts = range(lines // LINES_IN_A_PART)
    calls = ", ".join(f"f{i}(n)" for i in parts if (i + 1) % PARTS_IN_A_CHAIN == 0 or i == parts[-1])
    header = 'app [main!] { pf: platform "basic-cli" }\nimport pf.Stdout\n\n'
    main = f"main! = |args|\n    n = Num.to_i64(List.len(args))\n    Stdout.line!(Num.to_str(List.sum([{calls}])))\n"
    return header + "".join(map(part, parts)) + main


def build_seconds(coil: str, source: Path) -> float:
    command = [coil, "build", str(source), "-o", str(source.with_suffix("")), "--timings"]
    total = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()[-1]
    return float(total.split()[1]) / 1000


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print("| Lines | Time | Growth |\n|--:|--:|--:|")
    before = None
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "main.roc"
        for lines in map(int, sys.argv[2:] or [1_000, 10_000, 100_000]):
            source.write_text(program(lines))
            seconds = min(build_seconds(sys.argv[1], source) for _ in range(ROUNDS))
            print(f"| {lines:,} | {seconds:.2f} s | {f'{seconds / before:.1f}' if before else ''} |", flush=True)
            before = seconds


if __name__ == "__main__":
    main()

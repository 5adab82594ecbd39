#!/usr/bin/env python3
"""Times the Roc benchmarks beside their OCaml and Rust twins, and prints the ratios as Markdown.

Each program is a folder under bench/roc. The three builds must print the same. They run in turns,
as whole processes, and each keeps its least time. Needs ocamlopt, rustc and GNU time.
"""
import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

BENCH: Path = Path(__file__).resolve().parent
LANGUAGES: tuple[str, ...] = ("coil", "OCaml", "Rust")


@dataclass
class Measure:
    build: float = float("inf")
    seconds: float = float("inf")
    kilobytes: int = 0


def timed(command: list[str], folder: Path) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed in {folder.name}:\n{done.stderr}")
    return seconds, done.stdout


def measure(coil: Path, program: Path, rounds: int) -> dict[str, Measure]:
    builds = {
        "coil": [str(coil), "build", "main.roc", "-o", "coil"],
        "OCaml": ["ocamlopt", "-O3", "-inline", "100", "main.ml", "-o", "OCaml"],
        "Rust": ["rustc", "-O", "--edition=2024", "main.rs", "-o", "Rust"],
    }
    measures = {language: Measure() for language in LANGUAGES}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(program, Path(scratch) / program.name))
        for turn in range(rounds):
            outputs = set()
            for language, best in measures.items():
                if turn == 0 or language != "Rust":
                    best.build = min(best.build, timed(builds[language], folder)[0])
                # GNU time is small, so the peak that it reports is the program's and not this script's.
                seconds, output = timed(["time", "-f", "%M", "-o", "peak", f"./{language}"], folder)
                best.seconds = min(best.seconds, seconds)
                best.kilobytes = max(best.kilobytes, int((folder / "peak").read_text()))
                outputs.add(output)
            if len(outputs) > 1:
                sys.exit(f"the builds of {program.name} print different things: {outputs}")
    return measures


def ratios(measures: dict[str, Measure]) -> list[float]:
    ours, ocaml, rust = (measures[language] for language in LANGUAGES)
    return [
        ours.seconds / ocaml.seconds,
        ours.seconds / rust.seconds,
        ours.kilobytes / ocaml.kilobytes,
        ours.kilobytes / rust.kilobytes,
        ours.build / ocaml.build,
    ]


def row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="programs to run; all by default")
    parser.add_argument("--coil", type=Path, help="the command to measure; by default a release build is made")
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    if args.coil is None:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=BENCH.parent, check=True)
    coil = (args.coil or BENCH.parent / "target/release/coil").resolve()
    # The OCaml and Rust programs recurse deeper than the usual 8 MiB allow.
    hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
    resource.setrlimit(resource.RLIMIT_STACK, (1 << 30 if hard == resource.RLIM_INFINITY else hard, hard))

    headings = ["Program", "Time", "÷ OCaml", "÷ Rust", "Peak memory", "÷ OCaml", "÷ Rust", "Build time", "÷ OCaml"]
    row(headings)
    row(["---"] + ["--:"] * (len(headings) - 1))
    table = []
    for program in [BENCH / "roc" / name for name in args.names] or sorted((BENCH / "roc").iterdir()):
        measures = measure(coil, program, args.rounds)
        table.append(ratios(measures))
        ours, shown = measures["coil"], [f"{ratio:.2f}" for ratio in table[-1]]
        memory, build = f"{ours.kilobytes / 1024:.0f} MiB", f"{ours.build * 1000:.0f} ms"
        row([program.name, f"{ours.seconds:.3f} s", *shown[:2], memory, *shown[2:4], build, shown[4]])
    means = [f"**{geometric_mean(column):.2f}**" for column in zip(*table)]
    row(["**geometric mean**", "", *means[:2], "", *means[2:4], "", means[4]])


if __name__ == "__main__":
    main()

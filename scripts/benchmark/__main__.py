"""Measure parts of the benchmark, save their rows as OUTPUT/PART.csv and print a summary of each."""

import argparse
import math
import sys
from pathlib import Path

from aa_cp import InputError
from scripts.benchmark.parts import PARTS
from scripts.benchmark.rows import Disagreement, Measurement, read_rows, write_rows
from scripts.benchmark.setup import ROOT, Setup

EXIT_DISAGREEMENT = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


def positive(text: str) -> float:
    number = float(text)
    if not 0 < number < math.inf:
        raise ValueError(text)
    return number


def count(text: str) -> int:
    return int(positive(str(int(text))))


def parse(arguments: list[str]) -> argparse.Namespace:
    listing = [f"  {name:12}{part.__doc__.splitlines()[0]}" for name, part in PARTS.items()]
    parser = argparse.ArgumentParser(
        prog="python -m scripts.benchmark",
        description=__doc__,
        epilog="\n".join(["parts:", *listing]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("parts", nargs="+", choices=PARTS, metavar="PART", help="the parts to run, as listed below")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--data", type=Path, metavar="FOLDER", help="a folder with cases.csv and the files it names")
    source.add_argument("--saved", action="store_true", help="measure nothing, and summarise the saved rows")
    add("--output", type=Path, default=ROOT / "docs" / "benchmark", metavar="FOLDER", help="default: docs/benchmark")
    add("--sets", nargs="+", default=[], metavar="SET", help="sets of cases.csv, in place of each part's own choice")
    add("--match", nargs="+", default=[], metavar="TEXT", help="only the nets whose name holds one of these texts")
    add("--time-limit", type=positive, default=60, metavar="S", help="for each job of each tool (default: 60)")
    add("--memory-limit", type=positive, default=6144, metavar="MB", help="for each job of each tool (default: 6144)")
    add("--without", nargs="+", default=[], choices=["pm4py", "r4pm", "da4py"], help="peers to leave out")
    add("--runs", type=count, default=3, metavar="N", help="reading, release: the best of N runs counts (default: 3)")
    add("--cpu", action="store_true", help="reading, release: count processor time, for a machine that is not idle")
    add("--against", metavar="COMMAND", help="release and hard: the command of another installed aa-cp")
    add("--da4py-python", metavar="PYTHON", help="da4py: the interpreter of an environment that has it")
    return parser.parse_args(arguments)


def measure(name: str, setup: Setup) -> list[Measurement]:
    """Run a part, and save after each row. A run that is partial or cut short keeps the other saved rows."""
    file = setup.output / f"{name}.csv"
    saved = {row.key: row for row in read_rows(file)} if file.exists() else {}
    rows = []
    for row in PARTS[name].measure(setup):
        print(f"{name}: {row}", file=sys.stderr, flush=True)
        rows.append(row)
        saved[row.key] = row
        write_rows(file, list(saved.values()))
    if not rows:
        raise InputError(f"the part {name} has no such case; change --sets or --match")
    if not setup.is_partial:
        write_rows(file, rows)
    return rows


def run_part(name: str, setup: Setup, saved: bool) -> None:
    part = PARTS[name]
    file = setup.output / f"{name}.csv"
    rows = read_rows(file) if saved else measure(name, setup)
    versions = dict.fromkeys(row.version for row in rows)
    print(f"## {name} ({'; '.join(versions)})", *part.summarise(rows), sep="\n", end="\n\n", flush=True)
    if hasattr(part, "draw") and not saved:
        part.draw(read_rows(file), file.with_suffix(".svg"))


def main(arguments: list[str]) -> int:
    options = vars(parse(arguments))
    parts = options.pop("parts")
    saved = options.pop("saved")
    try:
        for name in parts:
            run_part(name, Setup(**options), saved)
    except Disagreement as error:
        print(f"benchmark: DISAGREEMENT: {error}", file=sys.stderr)
        return EXIT_DISAGREEMENT
    except (InputError, OSError) as error:
        print(f"benchmark: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        print("benchmark: interrupted; the finished rows are saved", file=sys.stderr)
        return EXIT_INTERRUPTED
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

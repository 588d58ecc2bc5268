"""Measure the time and memory of reading an XES log, and the same log ten times over, against pm4py.read_xes.

Each reading has a process of its own. The time leaves out imports; the memory is the process's peak and includes them.
"""

import argparse
import gzip
import mmap
import multiprocessing
import os
import resource
import shutil
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

COPIES = 10

Result = TypeVar("Result")


def read_with_aa_cp(path: Path) -> tuple[int, float, float]:
    from aa_cp.net import Net
    from aa_cp.readers import read_inputs

    net = Net.build(["p"], [], {"p": 1}, [{"p": 1}])
    return measure(lambda: read_inputs(net, path).log.events)


def read_with_pm4py(path: Path) -> tuple[int, float, float]:
    os.environ["PM4PY_SHOW_PROGRESS_BAR"] = "False"
    warnings.simplefilter("ignore")
    from pm4py import read_xes
    from pm4py.util.constants import DEFAULT_XES_PARSER

    # The parser of a plain installation; pm4py switches to an optional one wherever it finds it.
    return measure(lambda: len(read_xes(str(path), variant=DEFAULT_XES_PARSER)))


def measure(read: Callable[[], int]) -> tuple[int, float, float]:
    """Return the events, the seconds and the peak memory in megabytes."""
    start = time.perf_counter()
    events = read()
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return events, seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def multiply(log: Path, folder: Path) -> Path:
    """Write the log with its traces repeated, packed if the log is."""
    packed = log.suffix == ".gz"
    plain, larger = folder / "plain", folder / ("larger.xes.gz" if packed else "larger.xes")
    with gzip.open(log) if packed else log.open("rb") as source, plain.open("wb") as copy:
        shutil.copyfileobj(source, copy)
    with plain.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        start, end = text.find(b"<trace"), text.rfind(b"</log>")
        if not 0 <= start < end:
            raise SystemExit(f"{log} is not an XES log with traces")
        with gzip.open(larger, "wb", compresslevel=1) if packed else larger.open("wb") as target:
            for first, last in [(0, start), *[(start, end)] * COPIES, (end, len(text))]:
                target.write(text[first:last])
    return larger


def apart(function: Callable[..., Result], *arguments: Path) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def report(reader: str, copies: int, path: Path) -> float:
    events, seconds, megabytes = apart(read_with_pm4py if reader == "pm4py" else read_with_aa_cp, path)
    print(f"| {reader} | {copies} | {events:,} | {seconds:.1f} | {megabytes:,.0f} |", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path, help="a .xes or .xes.gz file")
    parser.add_argument(
        "--pm4py-on-both", action="store_true", help="give pm4py the larger log too; it needs ten times the memory"
    )
    options = parser.parse_args()
    if not options.log.is_file():
        parser.error(f"{options.log} is not a file")
    print("| reader | copies | events | seconds | peak MB |\n|---|--:|--:|--:|--:|")
    ours, theirs = report("aa-cp", 1, options.log), report("pm4py", 1, options.log)
    with tempfile.TemporaryDirectory() as folder:
        larger = apart(multiply, options.log, Path(folder))
        ours_larger = report("aa-cp", COPIES, larger)
        if options.pm4py_on_both:
            report("pm4py", COPIES, larger)
    print(f"\naa-cp is {theirs / ours:.1f} times as fast as pm4py.")
    print(f"{COPIES} times the log takes it {ours_larger / ours:.1f} times as long.")


if __name__ == "__main__":
    main()

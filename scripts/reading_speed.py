"""Time the whole `aa-cp precision` command beside the mere import of its log by r4pm and by pm4py.

The folder holds `models/` and `logs/` with the files of PAIRS. Each run has a process of its own. aa-cp's time is that
of the process; the libraries' times leave out Python's start and their own loading. Prints a Markdown table.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

PAIRS = {
    "rtfmp.sm": "rtfmp.xes.gz",
    "bpic2012.sm": "bpic2012.xes.gz",
    "bpic2014.imf": "bpic2014.xes.gz",
    "bpic2017.pub": "bpic2017.csv.gz",
}
_TIMED = "import sys, time\n{}\nstart = time.{}()\n{}\nprint(time.{}() - start)"
_IMPORTS = {
    "r4pm": ("import r4pm", "r4pm.import_item('EventLog', sys.argv[1])"),
    # The parser of a plain installation; pm4py switches to r4pm's wherever it finds it.
    "pm4py": (
        "import pm4py\nfrom pm4py.util.constants import DEFAULT_XES_PARSER",
        "pm4py.read_xes(sys.argv[1], variant=DEFAULT_XES_PARSER)",
    ),
}


@dataclass(frozen=True, order=True)
class Cost:
    """What one run took."""

    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def run(arguments: list[str], cpu: bool, checkout: Path | None = None) -> tuple[Cost, str]:
    """Run Python, and return the cost of the process and what it printed."""
    environment = os.environ | {"PM4PY_SHOW_PROGRESS_BAR": "False", "PYTHONPATH": str(checkout or "")}
    # An installed package has its bytecode; a checkout gets it in the first run.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, "-P", *arguments], stdout=output, stderr=errors, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = usage.ru_utime + usage.ru_stime if cpu else time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise SystemExit(f"{arguments[-1]} failed: {errors.read()[-500:]}")
        return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)), output.read()


def command(checkout: Path, model: Path, log: Path, cpu: bool) -> Cost:
    return run(["-m", "aa_cp", "precision", str(model), str(log)], cpu, checkout)[0]


def imported(library: str, log: Path, cpu: bool) -> Cost:
    load, read = _IMPORTS[library]
    clock = "process_time" if cpu else "perf_counter"
    cost, printed = run(["-c", _TIMED.format(load, clock, read, clock), str(log)], cpu)
    return Cost(float(printed.split()[-1]), cost.megabytes)


def row(name: str, options: argparse.Namespace) -> list[str]:
    """The fast readers run in turns, and the best run counts. The slow ones run once."""
    model, log = options.data / "models" / f"{name}.pnml", options.data / "logs" / PAIRS[name]
    here, xes = Path(__file__).resolve().parent.parent, ".xes" in log.suffixes
    ours, theirs = [], []
    for _ in range(options.runs):
        ours.append(command(here, model, log, options.cpu))
        if xes and find_spec("r4pm"):
            theirs.append(imported("r4pm", log, options.cpu))
    best = min(ours)
    cells = [f"`{name}`, `{log.name}`", str(best)]
    cells += [str(min(theirs)), f"{best.seconds / min(theirs).seconds:.2f}"] if theirs else ["", ""]
    cells.append(str(imported("pm4py", log, options.cpu)) if xes and not options.no_pm4py else "")
    if options.other:
        other = command(options.other.resolve(), model, log, options.cpu)
        cells += [str(other), f"{other.seconds / best.seconds:.1f}"]
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with models/ and logs/")
    parser.add_argument("--other", type=Path, metavar="CHECKOUT", help="another checkout of aa-cp, to time as well")
    parser.add_argument("--match", default="", metavar="TEXT", help="only the pairs whose name holds this")
    parser.add_argument("--runs", type=int, default=3, help="how often to run aa-cp and r4pm (default: 3)")
    parser.add_argument("--no-pm4py", action="store_true", help="leave out pm4py, which takes most of the time")
    parser.add_argument("--cpu", action="store_true", help="count processor time, for a machine that is not idle")
    options = parser.parse_args()
    header = ["model, log", "aa-cp precision", "r4pm import", "aa-cp / r4pm", "pm4py import"]
    header += ["other checkout", "other / aa-cp"] if options.other else []
    print(f"| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for name in PAIRS:
        if options.match in name:
            print(f"| {' | '.join(row(name, options))} |", flush=True)


if __name__ == "__main__":
    main()

"""Precision of published and generated concurrent nets."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import aa_cp
from scripts.benchmark.generated import parallel_branches, random_blocks
from scripts.benchmark.precision_jobs import USUAL_EPSILON, status_of
from scripts.benchmark.processes import measure_function
from scripts.benchmark.rows import Measurement
from scripts.benchmark.setup import Pair, Setup, our_version
from scripts.benchmark.summaries import each_tool, spread

SETS = ["published", "wild"]
NETS = [
    "M5.pub",
    "M6.pub",
    "M10.pub",
    "a32.ref",
    "a42.ref",
    "prAm6.pub",
    "prDm6.pub",
    "prEm6.pub",
    "prFm6.pub",
    "prGm6.pub",
]
BRANCHES = (6, 8, 10)
ACTIVITIES = (30, 60, 120, 250)
SEEDS = (1, 2)


def measure(setup: Setup) -> Iterator[Measurement]:
    for pair in _pairs(setup):
        request = {"net": pair.net, "log": pair.log}
        yield measure_function(prove, request, setup, (pair.name, "aa-cp", our_version()), stops_itself=True)


def _pairs(setup: Setup) -> Iterator[Pair]:
    yield from setup.pairs(SETS, NETS)
    if not setup.sets:
        generated = [parallel_branches(branches) for branches in BRANCHES]
        generated += [random_blocks(activities, seed) for activities, seed in product(ACTIVITIES, SEEDS)]
        yield from (pair for pair in generated if setup.wants(pair.name))


def prove(request: dict[str, Any], ready: Callable[[], None]) -> dict[str, Any]:
    """Runs in the job's process."""
    precision = aa_cp.precision
    ready()
    result = precision(request["net"], request["log"], epsilon=USUAL_EPSILON, time_limit=request["time_limit"])
    low, high = result.to_dict()["precision_bounds"] or (None, None)
    stats = result.stats
    closed = Counter(stats.closed_by.values())
    details = {
        "workers": result.settings.workers,
        "lengths_by_search": closed["search"] + closed["trace bound"],
        "lengths_by_order_search": closed["order search"],
    }
    if result.run is not None and stats.improvements:
        details["run_after"] = stats.improvements[-1][0]
        details["own_length_by"] = stats.closed_by.get(len(result.run), "")
    status = status_of(result.status)
    if status == "open" and high is not None and high < 1:
        details["gap"] = (1 - low) / (1 - high)
    return {"status": status, "seconds": stats.seconds, "low": low, "high": high, "details": details}


def summarise(rows: Sequence[Measurement]) -> Iterator[str]:
    yield from each_tool(rows)
    gaps = [float(row.details["gap"]) for row in rows if "gap" in row.details]
    if gaps:
        yield f"Gap of {len(gaps)} open answers: {spread(gaps)}"

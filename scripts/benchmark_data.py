"""The benchmark's inputs: the pairs of a data folder, samples of their logs, and generated nets."""

import hashlib
import json
import random
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path

from aa_cp import InputError
from aa_cp.log import Log
from aa_cp.net import Net
from aa_cp.readers import read_inputs, read_model
from aa_cp.study.cells import Pair


def load_pairs(data: Path, patterns: list[str], cache: Path) -> list[Pair]:
    """Read each models/NAME.MINER.pnml that has a logs/NAME.xes.gz, and whose NAME.MINER fits a pattern."""
    logs = {model: data / "logs" / f"{model.name.split('.')[0]}.xes.gz" for model in data.glob("models/*.*.pnml")}
    models = sorted(model for model, log in logs.items() if log.is_file())
    for pattern in patterns:
        if not any(fnmatchcase(model.stem, pattern) for model in models):
            raise InputError(f"{data}: no models/{pattern}.pnml with a log logs/NAME.xes.gz; choose other pairs")
    return [
        Pair(model.stem, logs[model].name, read_model(model).net, _cached_log(model, logs[model], cache))
        for model in models
        if any(fnmatchcase(model.stem, pattern) for pattern in patterns)
    ]


def _cached_log(model: Path, log: Path, cache: Path) -> Log:
    """Keep the variants under the hash of both files: the labels of a model can change how a log is read."""
    saved = cache / f"{hashlib.sha256(model.read_bytes() + log.read_bytes()).hexdigest()}.json"
    if not saved.exists():
        cache.mkdir(parents=True, exist_ok=True)
        draft = saved.with_suffix(".part")
        draft.write_text(json.dumps(list(read_inputs(model, log).log.variants.items())))
        draft.replace(saved)
    return Log({tuple(trace): cases for trace, cases in json.loads(saved.read_text())})


def first_variants(pair: Pair, count: int) -> Pair:
    return replace(pair, log=Log(dict(islice(pair.log.variants.items(), count))))


def concurrent(branches: int, traces: int = 100) -> Pair:
    """A split into branches of two steps each and a join, with a log of seeded random runs."""
    names = [f"{number:02}" for number in range(branches)]
    transitions = [
        ("split", "split", {"start": 1}, {f"p{name}": 1 for name in names}),
        *((f"a{name}", f"a{name}", {f"p{name}": 1}, {f"q{name}": 1}) for name in names),
        *((f"b{name}", f"b{name}", {f"q{name}": 1}, {f"r{name}": 1}) for name in names),
        ("join", "join", {f"r{name}": 1 for name in names}, {"end": 1}),
    ]
    places = ["start", "end", *(stage + name for name in names for stage in "pqr")]
    chance, runs = random.Random(branches), []
    for _ in range(traces):
        order = chance.sample(names * 2, 2 * branches)
        runs.append(["split", *("ab"[name in order[:at]] + name for at, name in enumerate(order)), "join"])
    return Pair(
        f"{branches} branches", "generated", Net.build(places, transitions, {"start": 1}, [{"end": 1}]), Log.of(runs)
    )

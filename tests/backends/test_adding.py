"""Adding a backend with the very code of docs/adding-a-backend.md."""

import re
import tomllib
from pathlib import Path

import pytest

import aa_cp

ROOT = Path(__file__).parents[2]
LOOP = (ROOT / "models" / "loop.pnml", ROOT / "models" / "loop.csv")


@pytest.fixture
def added(tmp_path, monkeypatch):
    """Lay out the page's package as an installer would."""
    page = (ROOT / "docs" / "adding-a-backend.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"Save this as `my-backend/(.+?)`:\s+```\w+\n(.*?)```", page, re.DOTALL))
    project = tomllib.loads(files.pop("pyproject.toml"))["project"]
    for name, code in files.items():
        (tmp_path / name).write_text(code, encoding="utf-8")
    metadata = tmp_path / f"{project['name'].replace('-', '_')}-{project['version']}.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
    for group, points in project["entry-points"].items():
        lines = [f"[{group}]", *(f"{name} = {target}" for name, target in points.items())]
        (metadata / "entry_points.txt").write_text("\n".join(lines))
    monkeypatch.syspath_prepend(tmp_path)


@pytest.mark.parametrize("encoding", ["automaton", "token-game"])
@pytest.mark.parametrize("verb", ["precision", "anti_align"])
def test_the_added_backend_proves_what_search_does(added, verb, encoding, metric):
    ask, question = getattr(aa_cp, verb), {"distance": metric, "max_length": 6}
    result = ask(*LOOP, backend="scip", presolve=False, encoding=encoding, **question)
    assert (result.status, result.value) == ("optimal", ask(*LOOP, backend="search", **question).value)
    assert result.stats.solver_calls > 0


def test_the_added_backend_dumps_its_own_format(added, tmp_path):
    aa_cp.precision(*LOOP, backend="scip", presolve=False, max_length=6, dump_model=tmp_path / "model.lp")
    assert "Subject to" in (tmp_path / "model.lp").read_text()


def test_the_added_backend_takes_part_in_a_study(added):
    (row,) = aa_cp.compare([LOOP], backend="scip", presolve=False, max_length=6).rows
    assert (row.status, row.precision_bounds) == ("optimal", aa_cp.precision(*LOOP, max_length=6).precision_bounds)


def test_an_unknown_name_is_told_the_added_one(added):
    with pytest.raises(aa_cp.InputError, match="scip"):
        aa_cp.precision(*LOOP, backend="gurobi")

"""The solvers, each imported on use. They know nothing of nets or logs."""

from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import find_spec
from typing import cast

from aa_cp.backends.interface import FALSE, TRUE, Answer, Backend, Model, News, Sum
from aa_cp.errors import InputError
from aa_cp.question import choose

__all__ = ["FALSE", "TRUE", "Answer", "Backend", "Model", "News", "Sum"]

ENTRY_POINTS = "aa_cp.backends"
_BUILT_IN = {"cpsat": "CpSat", "z3": "Z3"}


def check_backend(name: str) -> None:
    """Refuse a backend that is unknown or not installed, without importing it. `search` needs no solver."""
    if name not in (*_BUILT_IN, "search"):
        choose("--backend", name, [*_BUILT_IN, "search", *sorted(entry_points(group=ENTRY_POINTS).names)])
    if name == "z3" and find_spec("z3") is None:
        raise InputError("--backend z3 needs Z3, which is not installed: run 'pip install z3-solver' (the extra z3)")


def load_backend(name: str) -> type[Backend]:
    try:
        if name in _BUILT_IN:
            backend = getattr(import_module(f"{__name__}.{name}"), _BUILT_IN[name])
        else:
            backend = entry_points(group=ENTRY_POINTS)[name].load()
    except ImportError as error:
        remedy = "run 'pip install z3-solver'" if name == "z3" else "install it again"
        raise InputError(f"--backend {name} cannot be loaded ({error}): {remedy}") from None
    return cast(type[Backend], backend)

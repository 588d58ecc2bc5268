"""Anti-alignments and the precision of process models."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["InputError", "Interrupted", "Result", "anti_align", "compare", "diff", "inspect", "precision", "verify"]

if TYPE_CHECKING:
    from aa_cp.api.antialignment import Result, anti_align, diff, precision
    from aa_cp.errors import InputError, Interrupted
    from aa_cp.readers.inspection import inspect
    from aa_cp.study.comparison import compare
    from aa_cp.verification import verify
else:
    _HOMES = {
        "InputError": "errors",
        "Interrupted": "errors",
        "Result": "api.antialignment",
        "anti_align": "api.antialignment",
        "compare": "study.comparison",
        "diff": "api.antialignment",
        "inspect": "readers.inspection",
        "precision": "api.antialignment",
        "verify": "verification",
    }

    def __getattr__(name: str) -> object:
        """Import on use, so that the command is ready for Ctrl-C from its first moment."""
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__

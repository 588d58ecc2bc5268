"""Anti-alignments and the precision of process models."""

from aa_cp.api import anti_align, diff, precision
from aa_cp.errors import InputError
from aa_cp.readers.inspection import inspect
from aa_cp.result import Interrupted, Result
from aa_cp.study.comparison import compare
from aa_cp.verification import verify

__all__ = ["InputError", "Interrupted", "Result", "anti_align", "compare", "diff", "inspect", "precision", "verify"]

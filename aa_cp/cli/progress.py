"""One line of progress on a terminal, which is gone when the answer comes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from aa_cp.question import Question
from aa_cp.report.wording import decimal

if TYPE_CHECKING:
    from aa_cp.search.job import Progress


@contextmanager
def progress_line(question: Question) -> Iterator[Callable[["Progress"], None] | None]:
    console = Console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    from rich.live import Live
    from rich.spinner import Spinner

    spinner = Spinner("line", "reading")
    with Live(spinner, console=console, transient=True, refresh_per_second=8, redirect_stdout=False):
        yield lambda progress: spinner.update(text=Text(describe(question, progress)))


def describe(question: Question, progress: "Progress") -> str:
    low, high = progress.value_bounds
    parts = ["exploring the model" if progress.length is None else f"length {progress.length}"]
    if high is not None and question.command != "anti-align":
        parts.append(f"precision {decimal(1 - high, 'down')} to {decimal(1 - low, 'up')}")
    elif question.objective == "edits":
        parts.append(f"edits {low} to {'?' if high is None else high}")
    elif high is not None:
        parts.append(f"distance {decimal(low, 'down')} to {decimal(high, 'up')}")
    return "   ".join([*parts, f"{progress.seconds:.1f} s", "Ctrl-C gives the best answer so far"])

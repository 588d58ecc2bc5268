"""`precision`: 1 less the greatest discounted distance from a run to the log."""

from dataclasses import dataclass, field

from aa_cp.antialignment.bounds import LONGEST_RUN, Bounds, Lasso
from aa_cp.antialignment.question import Question
from aa_cp.language.firings import any_run, find_loop, replay

LONG_RUN_WORK = 3_000


@dataclass(frozen=True, kw_only=True)
class Precision(Question):
    """The precision of a model against a log."""

    command: str = field(default="precision", init=False)
    gives_precision = True

    def _deduce(self, bounds: Bounds) -> None:
        """With no discount, a loop takes runs as far from the log as one likes."""
        if self.epsilon == 0 and bounds.language.longest is None and not bounds.proven:
            bounds.lasso = self._find_lasso(bounds)

    def _find_lasso(self, bounds: Bounds) -> Lasso | None:
        language, shortest = bounds.language, self.min_length
        runs = [bounds.best.firings if bounds.best else None]
        if language.infinite:
            stem, cycle, tail = language.automaton.lasso()
            laps = 2 + shortest // len(cycle)
            while len(word := stem + cycle * laps + tail) <= 2 * LONGEST_RUN:
                if (firings := replay(language.steps, word, False).firings) and (
                    cuts := find_loop(language.steps, firings)
                ):
                    return Lasso(firings, cuts)
                laps *= 2
        else:
            runs += [any_run(language.steps, shortest + more, None, None, LONG_RUN_WORK) for more in (10, 50)]
        return next((Lasso(run, cuts) for run in runs if run and (cuts := find_loop(language.steps, run))), None)

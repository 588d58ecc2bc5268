"""Running the tasks that a study file does not hold yet, on local cores or on a cluster."""

import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import closing

from aa_cp.study.journal import Journal, identity, key_of
from aa_cp.study.tasks import Outcome, Task, run_task

Watch = Callable[[int, int], None]
"""Is told how many tasks have an outcome, and how many there are."""


def run_tasks(
    tasks: Sequence[Task],
    journal: Journal,
    jobs: int = 1,
    scheduler: str | None = None,
    retry: bool = False,
    watch: Watch | None = None,
) -> list[Outcome]:
    """Return an outcome for each task. Equal tasks run once; `retry` runs those again that did not finish."""
    keys = [key_of(identity(task)) for task in tasks]
    distinct, saved = dict(zip(keys, tasks, strict=True)), journal.outcomes
    waiting = [task for key, task in distinct.items() if key not in saved or (retry and saved[key].end != "finished")]
    done = len(distinct) - len(waiting)
    if watch:
        watch(done, len(distinct))
    if waiting:
        from aa_cp.study.cluster import on_cluster

        with closing(_locally(waiting, jobs) if scheduler is None else on_cluster(waiting, scheduler)) as finished:
            for count, (task, outcome) in enumerate(finished, done + 1):
                journal.add(task, outcome)
                if watch:
                    watch(count, len(distinct))
    return [saved[key] for key in keys]


def _locally(tasks: Sequence[Task], jobs: int) -> Generator[tuple[Task, Outcome], None, None]:
    abandoned, pool = threading.Event(), ThreadPoolExecutor(jobs)
    try:
        running = {pool.submit(run_task, task, abandoned.is_set): task for task in tasks}
        while running:
            # Without a timeout, Windows would not deliver Ctrl-C.
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        abandoned.set()
        pool.shutdown()

"""Share work between the processor's cores. numpy lets threads run side by side."""

from __future__ import annotations

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import TypeVar

import numpy as np

_MOST_CORES = 8  # each holds some tens of megabytes
_SECONDS_ALONE = 0.02
Job = TypeVar("Job")
Answer = TypeVar("Answer")


def core_count() -> int:
    asked = os.environ.get("LINKCALC_CORES", "")
    if asked.isdecimal() and int(asked):
        return int(asked)
    affinity = getattr(os, "sched_getaffinity", None)
    return min(_MOST_CORES, len(affinity(0)) if affinity else os.cpu_count() or 1)


@cache
def _keep_freed_memory() -> None:
    """Once it has freed a large block, glibc stops handing each small one back to the system."""
    np.empty(4_000_000)


def in_order(work: Callable[[Job], Answer], jobs: Iterable[Job]) -> Iterator[Answer]:
    """Like map. Work that soon ends is done without threads."""
    _keep_freed_memory()
    waiting, cores, started = iter(jobs), core_count(), time.perf_counter()
    for job in waiting:
        yield work(job)
        if cores > 1 and time.perf_counter() - started > _SECONDS_ALONE:
            break
    else:
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    pool, running = ThreadPoolExecutor(cores), deque[Future[Answer]]()
    try:
        for job in waiting:
            running.append(pool.submit(work, job))
            if len(running) > 2 * cores:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)

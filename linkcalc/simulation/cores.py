"""Share long work between the processor's cores, through helper processes.

Threads gain little, as numpy's calls here are too short. multiprocessing would run the caller's
script again on Windows and macOS, which breaks any script that has no __main__ guard.
"""

from __future__ import annotations

import atexit
import os
import pickle
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

_MOST_CORES = 8  # each helper holds about 70 MB
_SECONDS_ALONE = 0.4  # about what a helper takes to start
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from linkcalc.simulation.cores import serve; serve()"
)
Work = Callable[[Any], Any]
_worked = 0.0  # seconds, in this process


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


def serve() -> None:
    """A helper's life. It ends when its parent does."""
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _keep_freed_memory()
    source, sink, answer = sys.stdin.buffer, sys.stdout.buffer, None
    while True:
        pickle.dump(answer, sink, pickle.HIGHEST_PROTOCOL)
        sink.flush()
        packed, job = pickle.load(source)
        answer = None
        with suppress(Exception):  # the parent does the job again, and reports the fault
            if packed:
                work = None
                work = pickle.loads(packed)
            answer = work(job) if work else None


class _Helper:
    def __init__(self) -> None:
        import subprocess
        import threading

        self.is_ready, self._packed, self._lock = False, b"", threading.Lock()
        self._process: Any = None
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, *filter(None, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            atexit.register(self._stop, os.getpid())
            threading.Thread(target=self._exchange, daemon=True).start()

    def _stop(self, parent: int) -> None:
        if parent == os.getpid():
            self._process.kill()
            self._process.wait()

    def _exchange(self, message: Any = None) -> Any:
        try:
            if message:
                pickle.dump(message, self._process.stdin, pickle.HIGHEST_PROTOCOL)
                self._process.stdin.flush()
            answer, self.is_ready = pickle.load(self._process.stdout), True
        except (OSError, EOFError, pickle.PickleError):
            answer, self.is_ready = None, False
        return answer

    def answer(self, packed: bytes, job: Any) -> Any:
        """None if it could not do the job."""
        with self._lock:
            fresh, self._packed = packed is not self._packed, packed
            return self._exchange((packed * fresh, job))


@cache
def _helper(number: int, parent: int) -> tuple[_Helper, Any]:
    """With the thread that feeds it. A process that was forked gets helpers of its own."""
    from concurrent.futures import ThreadPoolExecutor

    return _Helper(), ThreadPoolExecutor(1)


def in_order(work: Work, jobs: Iterable[Any]) -> Iterator[Any]:
    """Like map. This process does each job that no helper is free to take."""
    global _worked
    _keep_freed_memory()
    cores, packed = core_count(), b""
    pending: deque[tuple[Any, Any, Any]] = deque()  # a job, its helper, and its answer or future

    def finished(most_left: int) -> Iterator[Any]:
        while pending and (len(pending) > most_left or not pending[0][1] or pending[0][2].done()):
            job, helper, answer = pending.popleft()
            yield (answer.result() or work(job)) if helper else answer

    for job in jobs:
        helpers = [
            _helper(at, os.getpid()) for at in range(cores - 1 if _worked >= _SECONDS_ALONE else 0)
        ]
        busy = [helper for _, helper, future in pending if helper and not future.done()]
        # Each has a second job waiting, so that it never idles while this process works.
        free = [each for each in helpers if each[0].is_ready and busy.count(each[0]) < 2]
        if free:
            helper, feeder = min(free, key=lambda each: busy.count(each[0]))
            packed = packed or pickle.dumps(work)
            pending.append((job, helper, feeder.submit(helper.answer, packed, job)))
        else:
            started = time.perf_counter()
            try:
                pending.append((job, None, work(job)))
            except Exception:
                yield from finished(0)  # an earlier job's fault comes first
                raise
            _worked += time.perf_counter() - started
        yield from finished(6 * cores)
    yield from finished(0)

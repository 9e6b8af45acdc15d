"""Time two things side by side, and report their ratio."""

import time


def best(action, repeats=7, inner=1):
    """The shortest of several runs, in seconds a call."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        for _ in range(inner):
            action()
        times.append((time.perf_counter() - start) / inner)
    return min(times)


def report(what, ours, theirs, against):
    ratio = (
        f"{theirs / ours:.1f} times faster than"
        if ours < theirs / 1.5
        else f"{ours / theirs:.2f} times"
    )
    print(f"{what}: {ours * 1e3:.4g} ms, {ratio} {against} ({theirs * 1e3:.4g} ms)", flush=True)

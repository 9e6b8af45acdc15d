"""Constellations against astroz, and over cores and sizes: python -m benchmarks.constellations

It needs 'python -m pip install astroz'. The memory figure needs Linux.
"""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
from astroz.api import WGS72, Satrec, SatrecArray

import linkcalc
from benchmarks.simulation import peak_memory

FOLDER = Path(tempfile.mkdtemp())
ONE_SHELL = [(1584, 72, 550, 53)]
SHELLS = [(12_000, 120, 530, 53), (9000, 90, 525, 43), (6000, 60, 535, 33), (3000, 30, 600, 97)]
BUDGET = """Name;Unit;Formula;Value
times;clock;clock({seconds} s, 1 s)
shell;;list()
satellites;;column(shell)
planes;;column(shell)
altitude;km;column(shell)
inclination;deg;column(shell)
station;place;site(48 deg, 11 deg)
member;;members(total_over(satellites, shell))
satellite;place;shells(member, shell, satellites, planes, 1, altitude, inclination)
gain;dBi;gain_ap8(off_axis(station, gso(10 deg), satellite), 45 dBi)
power;dBW;0 dBW - fspl(distance_between(station, satellite), 11 GHz) + gain
total;dBW;total_over(if(elevation_of(station, satellite) > 25 deg, power, none), member)
level;dBW;level_exceeded(total, 1 %)
List: shell
satellites;planes;altitude;inclination
"""


def written(shells, seconds):
    path = FOLDER / "constellation.csv"
    lines = (";".join(map(str, each)) for each in shells)
    path.write_text(BUDGET.format(seconds=seconds) + "\n".join(lines))
    return path


def timed(action, repeats=3):
    """The answer, and the least processor and elapsed seconds."""
    spent = []
    for _ in range(repeats):
        processor, elapsed = time.process_time(), time.perf_counter()
        answer = action()
        spent.append((time.process_time() - processor, time.perf_counter() - elapsed))
    return answer, *np.min(spent, axis=0)


def ours(shells, seconds, cores=1):
    os.environ["LINKCALC_CORES"] = str(cores)
    path = written(shells, seconds)
    return timed(lambda: linkcalc.load(path).run()["level"][0])


def by_astroz(shells, seconds):
    records = []
    for total, planes, height, inclination in shells:
        motion = 60 * np.sqrt(398_600.4418 / (6378.137 + height) ** 3)
        for plane, slot in np.ndindex(planes, total // planes):
            phase, node = 360 * (slot * planes + plane) / total % 360, 360 * plane / planes
            second = (
                f"2 00001 {inclination:8.4f} {node:8.4f} 0000001   0.0000 {phase:8.4f} "
                f"{motion * 720 / np.pi:11.8f}    10"
            )
            first = "1 00001U 26001A   26001.00000000  .00000000  00000-0  00000-0 0    10"
            records.append(Satrec.twoline2rv(first, second, WGS72))
    satellites, levels, block = SatrecArray(records), [], max(8, 400_000 // len(records))
    for start in range(0, seconds, block):
        times = np.arange(start, min(seconds, start + block), dtype=float)
        positions = satellites.sgp4(np.full(len(times), 2_461_041.5), times / 86_400)[1]
        # The station is turned, which is cheaper than turning every satellite.
        turn, north = np.radians(11) + 7.2921158553e-5 * times, np.radians(48)
        up = np.c_[
            np.cos(north) * np.cos(turn), np.cos(north) * np.sin(turn), np.sin(north) + 0 * turn
        ]
        turn -= np.radians(1)
        axis = 42_164.17 * np.c_[np.cos(turn), np.sin(turn), 0 * turn] - 6378.137 * up
        which, when = np.nonzero(np.einsum("stk,tk->st", positions, up) > 6378.137)
        sight = positions[which, when] - 6378.137 * up[when]
        distance = np.linalg.norm(sight, axis=1)
        seen = (sight * up[when]).sum(1) > distance * np.sin(np.radians(25))
        sight, distance, when = sight[seen], distance[seen], when[seen]
        cosine = (sight * axis[when]).sum(1) / distance / np.linalg.norm(axis, axis=1)[when]
        off, r = np.degrees(np.arccos(cosine)), 10 ** (37.3 / 20)
        sides = np.clip(
            52 - 10 * np.log10(r * off**2.5), 10 - 10 * np.log10(r), 2 + 15 * np.log10(r)
        )
        gain = np.maximum(45 - 0.0025 * (r * off) ** 2, sides)
        levels.append(
            np.bincount(when, 10 ** ((gain - 92.448) / 10) / (11 * distance) ** 2, len(times))
        )
    return 10 * np.log10(np.percentile(np.concatenate(levels), 99))


if __name__ == "__main__":
    for shells, seconds in ((ONE_SHELL, 86_400), (SHELLS, 4000)):
        level, processor, _ = ours(shells, seconds)
        other, theirs, _ = timed(lambda a=shells, b=seconds: by_astroz(a, b), 1)
        print(
            f"{sum(each[0] for each in shells)} satellites, {seconds} s: {processor:.2f} s of "
            f"processor, {theirs / processor:.1f} times less than astroz. Levels {level:.2f} "
            f"and {other:.2f} dBW"
        )
    alone, shared = (ours(ONE_SHELL, 15 * 86_400, cores)[2] for cores in (1, 2))
    print(f"Two cores are {alone / shared:.2f} times faster than one")
    tenth = [(total // 10, planes // 10, *rest) for total, planes, *rest in SHELLS]
    few, many = (ours(each, 10_000)[1] for each in (tenth, SHELLS))
    print(f"Ten times the satellites cost {many / few:.1f} times as much")
    os.environ["LINKCALC_CORES"] = "2"
    peak_memory(
        "100 000 satellites",
        f"linkcalc.load({str(written([(100_000, 250, 550, 53)], 3600))!r}).run()",
    )

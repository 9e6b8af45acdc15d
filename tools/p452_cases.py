"""P.452 against ITU's validation cases: python -m tools.p452_cases FOLDER

FOLDER holds results.csv, with a line for each case, and profiles/NAME.csv with the columns d_km,
h_m, clutter_m and zone. The exit status is 1 if any loss is more than 0.0001 dB out.

The cases are by Ivica Stevanovic (Swiss Federal Office of Communications) and ITU-R Study Group 3.
They are published at https://github.com/eeveetza/p452, in matlab/validation_examples (commit
86f8026), which by its own account matches the reference version that ITU-R Working Party 3M
approved. ITU's own download has not been compared.

To make FOLDER from them, join the 17 result files, name the columns as they are read below, write
pol as H or V, and drop test_profile_ from the profiles' names. The results for
b2iseac_land_eqdist_no_clutter name the profile b2iseac_eqdist_no_clutter in error: correct that.
"""

import csv
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np

from linkcalc.models.propagation import p452, p452_path

TOLERANCE = 0.0001  # dB, as README.md claims
ZONES = {"A2": p452_path.INLAND, "A1": p452_path.COASTAL, "B": p452_path.SEA}


def records(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


@cache
def profile_in(path):
    points = [
        (float(e["d_km"]), float(e["h_m"]), float(e["clutter_m"]), ZONES[e["zone"]])
        for e in records(path)
    ]
    return p452_path.Profile(*np.array(points).T.copy())


def centre_latitude(case, length):
    start, end, east = np.radians([case["lat_t"], case["lat_r"], case["lon_r"] - case["lon_t"]])
    north = np.cos(start) * np.sin(end) - np.sin(start) * np.cos(end) * np.cos(east)
    bearing, arc = np.arctan2(np.cos(end) * np.sin(east), north), length / 2 / 6371
    return np.degrees(
        np.arcsin(np.sin(start) * np.cos(arc) + np.cos(start) * np.sin(arc) * np.cos(bearing))
    )


def main(folder):
    worst, cases, spent = {}, records(folder / "results.csv"), []
    for line in cases:
        case = {key: float(line[key]) for key in line.keys() - {"profile", "pol", "path"}}
        profile = profile_in(folder / "profiles" / f"{line['profile']}.csv")
        latitude, started = centre_latitude(case, profile.distances[-1]), time.perf_counter()
        path = p452_path.Path(profile, (case["htg_m"], case["hrg_m"]), latitude, case["delta_N"])
        link = p452.Link(
            case["f_ghz"],
            case["p_percent"],
            case["N0"],
            case["Gt_dbi"] + case["Gr_dbi"],
            line["pol"] == "V",
            (case["dct_km"], case["dcr_km"]),
            case["temp_c"] + 273.15,
            case["pressure_hpa"],
        )
        for name, loss in p452.losses(path, link).items():
            worst[name] = np.maximum(worst.get(name, 0), abs(loss - case[name]))
        spent += [time.perf_counter() - started] * (len(profile.distances) >= 900)
    print(f"{len(cases)} cases. Largest differences, dB:")
    print(*(f"{name} {each:.1e}" for name, each in worst.items()), sep=", ")
    print(f"Profiles of 900 points or more take a median {1e3 * np.median(spent):.2f} ms")
    return int(not all(each <= TOLERANCE for each in worst.values()))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))

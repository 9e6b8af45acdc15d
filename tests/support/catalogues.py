"""Made-up satellites, as TLEs and as OMM, with the faults that real catalogues have."""

import random

OMM = {
    "OBJECT_NAME": "TEST 1", "EPOCH": "2026-12-16T12:00:00.000000", "MEAN_MOTION": 15.1,
    "ECCENTRICITY": 0.0001, "INCLINATION": 53, "RA_OF_ASC_NODE": 100, "ARG_OF_PERICENTER": 90,
    "MEAN_ANOMALY": 10, "EPHEMERIS_TYPE": 0, "NORAD_CAT_ID": 70001, "BSTAR": 0.0001,
    "MEAN_MOTION_DOT": 1e-05, "MEAN_MOTION_DDOT": 0,
}  # fmt: skip
# It comes down within a day of its epoch.
FALLING = {"motion": 15.92, "drag": " 45000-1", "eccentricity": 0.001, "inclination": 98.5}
VIEW = """\
Name,Unit,Formula,Value
start,text,,2026-12-17 00:00
days,day,,1
step,s,,30
times,clock,"clock(days, step, start=start)",
satellites,,list(),
line1,text,column(satellites),
line2,text,column(satellites),
station,place,"site(48 deg, 11 deg)",
satellite,place,"tle(line1, line2)",
most,,"highest(count_over(elevation_of(station, satellite) > 10 deg, satellites))",
lines,,"count_over(satellites > 0, satellites)",
"""
TOP = 'top,km,"highest(max_over(altitude_of(satellite), satellites))",\n'


def _summed(line):
    return line + str(sum(int(each) if each.isdigit() else each == "-" for each in line) % 10)


def tle(
    number=70001, day=350.5, drag=" 10000-3", theory=0, motion=15.1, node=100.0, anomaly=10.0,
    inclination=53.0, eccentricity=0.0001,
):  # fmt: skip
    """Its two lines, with an epoch in 2026."""
    first = f"1 {number:05}U 26001A   26{day:012.8f}  .00001000  00000+0 {drag} {theory}  999"
    second = (
        f"2 {number:05} {inclination:8.4f} {node:8.4f} {round(eccentricity * 1e7):07} "
        f" 90.0000 {anomaly:8.4f} {motion:11.8f}  100"
    )
    return _summed(first), _summed(second)


def named(name, lines):
    return "\n".join([name, *lines, ""])


def catalogue(count, falling=50):
    """Besides `count` satellites, it repeats one in a hundred, and has two that are unusable."""
    chance, entries = random.Random(1), []
    for number in range(1, count + 1):
        orbit = {
            "day": chance.uniform(350.3, 350.9),
            "motion": chance.choice([15.06, 15.1, 15.2, 14.2, 13.2]),
            "inclination": chance.choice([43, 53, 53.2, 70, 97.6]),
            "node": chance.uniform(0, 359),
            "anomaly": chance.uniform(0, 359),
        }
        if number <= falling:
            orbit |= FALLING | {"day": chance.uniform(350.5, 350.9)}
        if number == count:
            orbit["drag"] = "-66000-10"
        entries.append(named(f"SAT {number}", tle(number, **orbit)))
        if number % 100 == 0:
            entries.append(named(f"SAT {number}", tle(number, **orbit | {"day": 345.0})))
    first, second = tle(count + 2)
    entries.insert(3, named("XP", tle(count + 1, theory=4)))
    entries.insert(5, named("GARBLED", (first, second.replace("53.0", "54.0"))))
    return "".join(entries)

"""Against other link-budget packages: python -m benchmarks.peers

It needs: python -m pip install spacelink pylink-satcom
"""

import math

import astropy.units as u
import numpy as np
import pylink
from spacelink.core.noise import noise_factor_to_temperature, noise_power
from spacelink.core.path import free_space_path_loss

import linkcalc
from benchmarks.timing import best, report


def by_spacelink(altitude):
    """Table 5 of Report SFCG 38-1."""
    radius, angle = 6378 * u.km, 45 * u.deg
    distance = np.sqrt((radius + altitude * u.km) ** 2 - (radius * np.cos(angle)) ** 2)
    loss = free_space_path_loss(distance - radius * np.sin(angle), 94.05 * u.GHz)
    interference = (10 * 0.01 * u.W).to(u.dB(u.W)) - 9.8 * u.dB(1) - loss
    noise = noise_power(300 * u.kHz, noise_factor_to_temperature((7 * u.dB(1)).physical))
    return (-10 * u.dB(1) - (interference - noise.to(u.dB(u.W)))).value


def pylink_model():
    """The same sum on pylink's graph, with none of the nodes of its full link model."""

    def distance(m):
        angle = math.radians(m.elevation)
        return math.sqrt(
            (6378 + m.altitude) ** 2 - (6378 * math.cos(angle)) ** 2
        ) - 6378 * math.sin(angle)

    return pylink.DAGModel(
        altitude=705.0,
        elevation=45.0,
        distance=distance,
        loss=lambda m: 32.44 + 2 * pylink.to_db(m.distance * 94050),
        interference=lambda m: pylink.to_db(10 * 0.01) - 9.8 - m.loss,
        noise=lambda m: pylink.to_db(1.380649e-23 * 290 * (10**0.7 - 1) * 300e3),
        margin=lambda m: -10 - m.interference + m.noise,
    )


def pylink_link():
    """pylink as it is meant to be used: its own link model, read at the margin."""
    parts = [
        pylink.Geometry(apoapsis_altitude_km=705, periapsis_altitude_km=705, min_elevation_deg=45),
        pylink.Antenna(gain=0, is_rx=False),
        pylink.Antenna(gain=-9.8, is_rx=True),
        pylink.Interconnect(is_rx=False),
        pylink.Interconnect(is_rx=True),
        pylink.Receiver(rf_chain=[pylink.Element(name="LNA", gain_db=30, noise_figure_db=7)]),
        pylink.Transmitter(tx_power_at_pa_dbw=-10),
        pylink.Channel(center_freq_mhz=94050, bitrate_hz=300e3),
        pylink.Modulation(name="QPSK", perf=[pylink.Code("QPSK", 1, 1, 9.6)]),
        pylink.LinkBudget(),
    ]
    return pylink.DAGModel(parts)


def loop(model, row, wanted, values):
    found = []
    for each in values:
        model.override(getattr(model.enum, row), each)
        found.append(getattr(model, wanted))
    return found


if __name__ == "__main__":
    study, altitudes = linkcalc.load("sfcg38-1-rstt"), np.linspace(300, 1500, 10_000)

    def sweep():
        return study.sweep({"altitude": altitudes}, ["margin"], cases="Table 5")["margin"][0]

    assert np.allclose(sweep(), by_spacelink(altitudes), atol=0.01)
    assert np.allclose(sweep(), loop(pylink_model(), "altitude", "margin", altitudes.tolist()))
    ours = best(lambda: study.evaluate({"altitude": 700.0}, "Table 5"), inner=300)
    report("One case again", ours, best(lambda: by_spacelink(700.0), inner=50), "spacelink")
    ours = best(sweep, inner=30)
    report(
        "A 10 000-point sweep", ours, best(lambda: by_spacelink(altitudes), inner=10), "spacelink"
    )
    for what, model, row, wanted in (
        ("pylink's link model", pylink_link(), "mean_orbit_altitude_km", "link_margin_db"),
        ("the same sum on pylink's graph", pylink_model(), "altitude", "margin"),
    ):
        theirs = best(lambda a=(model, row, wanted): loop(*a, altitudes.tolist()), 2)
        report("A 10 000-point sweep", ours, theirs, what)

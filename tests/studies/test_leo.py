"""The weather, the mode, the bandwidth and the data volume of the two LEO links."""

from functools import cache
from math import hypot, log10

import openpyxl
import pytest

import linkcalc
from tests.support.budgets import budget
from tests.support.office import Grid

BOTH = pytest.mark.parametrize("name", ["leo-downlink", "leo-uplink"])
# A line of ITU's validation of P.618, whose rain loss is 22.226 dB.
DELHI = {
    "frequency": 29000, "elevation": 48.241171, "availability": 99.9, "rain_rate": 63.618888,
    "rain_height": 5.258204, "station_height": 0.209384, "latitude": 28.717,
    "polarisation_tilt": 90,
}  # fmt: skip


study = cache(linkcalc.load)


def sky(loss):
    """Recommendation ITU-R P.618-14, section 3."""
    return 275 * (1 - 10 ** (-loss / 10)) + 2.7 * 10 ** (-loss / 10)


def found(rows, name="leo-downlink", **values):
    got = study(name).evaluate(values, "1", rows.split())
    return [got[each] for each in rows.split()]


@BOTH
def test_an_availability_brings_in_the_rain(name):
    assert found("rain_fade", name, **DELHI) == pytest.approx([22.226], abs=1e-3)
    assert found("rain_fade", name, **DELHI | {"availability": 90}) == [0]
    assert found("rain_fade", name, **DELHI | {"rain_rate": 0}) == [0]
    assert found("rain_fade", name, **DELHI | {"availability": 99.999})[0] > 60


@pytest.mark.parametrize("typed", [{}, {"gt": 30}, {"antenna_temperature": 70}])
def test_rain_and_cloud_add_noise_to_a_downlink_and_scintillation_does_not(typed):
    fades = {"rain_fade": 2, "cloud_fade": 1, "scintillation": 4}
    clear, system = found("margin system_temperature", **typed)
    noise = sky(0.5 + 3) - sky(0.5)
    fall = hypot(3, 4) + 10 * log10(1 + noise / system)
    assert found("margin", **typed, **fades) == pytest.approx([clear - fall])
    assert found("weather_noise", **typed, weather_loss=3) == pytest.approx([noise])
    uplink = found("margin", "leo-uplink")[0]
    assert found("margin", "leo-uplink", **fades) == pytest.approx([uplink - 5])


@BOTH
def test_gas_counts_once(name):
    dry = {"availability": 99, "rain_rate": 0, "liquid_water": 0, "scintillation": 0}
    typed = found("margin", name, atmospheric_loss=2)
    assert found("margin", name, atmospheric_loss=2, **dry) == pytest.approx(typed)
    gas = linkcalc.calc("gas_loss(26 GHz, 5 deg, 13 g/m3)").value
    assert found("atmospheric_loss", name, frequency=26000, **dry) == pytest.approx([gas], rel=0.06)


@BOTH
@pytest.mark.parametrize("beyond", [{"elevation": 0}, {"frequency": 400}, {"frequency": 60000}])
def test_the_weather_says_where_it_does_not_hold(name, beyond):
    assert found("weather_holds margin", name, availability=99, **beyond)[0] == 0


@BOTH
@pytest.mark.parametrize(
    ("mode", "ebn0", "bits"),
    [("8PSK 2/3", 3.65, 1.9806), ("turbo 1/6 BPSK", 0.27, 1 / 6), ("turbo 1/2 QPSK", 1.42, 1)],
)
def test_one_choice_picks_the_threshold_and_the_symbol_rate(name, mode, ebn0, bits):
    got = found("required_ebn0 bits_per_symbol", name, mode=mode, standard="DVB")
    assert got == pytest.approx([ebn0, bits], abs=0.005)


def test_idle_symbols_are_noticed():
    assert found("rate_fills", mode="QPSK 1/2", symbol_rate=200) == [0]


def test_the_bandwidth_and_the_doppler_shift_must_fit():
    # 100 Msps is 135 MHz wide, and the shift is 0.19 MHz.
    assert found("in_band", frequency=8332.2) == [1]
    assert found("in_band", frequency=8332.4) == found("in_band", frequency=8092.6) == [0]


@pytest.mark.parametrize(
    ("esn0", "mode", "bits"),
    [(-2.4, "no mode", 0), (6.3, "8PSK 3/5", 1.78), (11, "16APSK 3/4", 2.9667)],
)
def test_the_fastest_mode(esn0, mode, bits):
    # 100 Msps is 80 dBHz, and the implementation loss and the reserve take 5 dB.
    got = found("fastest_mode fastest_rate", cn0=esn0 + 85)
    assert got == [mode, pytest.approx(100 * bits, abs=0.01)]


@pytest.mark.parametrize(("latitude", "inclination"), [(78, 98.2), (-35, 51.6)])
def test_the_volume_is_that_of_a_simulation_of_the_time_for_which_the_link_closes(
    latitude, inclination
):
    values = {"latitude": latitude, "inclination": inclination, "tx_power": 0}
    lowest, volume = found("closing_elevation daily_volume", **values)
    assert lowest > 5 and found("margin", **values, elevation=lowest) == pytest.approx(
        [3], abs=0.01
    )
    simulated = budget(f"""times|clock|clock(40 day, 30 s)
        station|place|site({latitude} deg, 0 deg)
        satellite|place|orbit(700 km, {inclination} deg)
        share|%|percent_of_time(elevation_of(station, satellite) > {lowest} deg)""")
    assert volume == pytest.approx(simulated.run()["share"][0] / 100 * 86_400 * 0.1, rel=0.02)


def test_a_link_that_never_closes_carries_nothing():
    assert found("daily_volume", tx_power=-30) == [0]


@pytest.mark.slow
def test_the_weather_and_the_mode_are_live_in_a_workbook():
    study("leo-downlink").save("link.xlsx")
    grid = Grid("link.xlsx")
    assert "EXP(" in grid["rain_predicted", "Zenith"]
    assert "recompute" not in grid["closes", "Zenith"] + grid["in_band", "Zenith"]


def test_a_loss_typed_for_one_elevation_earns_no_data_below_it():
    result = linkcalc.load("leo-downlink").set(atmospheric_loss=0.02).run()
    assert result["closing_elevation"] == pytest.approx([5, 30, 89.9])


def test_a_typed_total_radiates_whatever_scintillation_is_predicted():
    typed = {"availability": 99.9, "weather_loss": 3, "atmospheric_loss": 1}
    assert found("weather_noise", **typed) == pytest.approx([sky(1 + 3) - sky(1)])


def test_more_gas_than_the_table_has_adds_all_its_sky_noise():
    # The tables give 0.5 dB and 70 K at 5°.
    assert found("antenna_temperature", atmospheric_loss=5) == pytest.approx(
        [70 + sky(5) - sky(0.5)]
    )


@pytest.mark.parametrize("row", ["weather_loss", "cloud_fade", "scintillation", "rain_fade"])
def test_no_typed_weather_loss_is_credited_below_its_elevation(row):
    typed = {"availability": 99.9, "data_rate": 10, "elevation": 30, row: 0.3}
    assert found("closing_elevation", **typed) == pytest.approx([30])


@BOTH
def test_a_typed_bandwidth_must_be_able_to_carry_the_symbols(name):
    signal = {"symbol_rate": "1 Msps", "data_rate": "1 Mbit/s"}
    for width, fits in (("0.86 MHz", 1), ("0.25 MHz", 0)):  # the first is that of GMSK
        assert found("bandwidth_fits margin", name, occupied_bandwidth=width, **signal)[0] == fits


@pytest.mark.parametrize(("kelvin", "fits"), [(50, 0), (140, 1)])
def test_an_antenna_is_no_colder_than_the_air_that_it_looks_through(kelvin, fits):
    # Air at 275 K that absorbs half of the power radiates 137 K.
    assert found("sky_fits margin", atmospheric_loss=3, antenna_temperature=kelvin)[0] == fits


@BOTH
def test_a_long_list_of_modes_does_not_fill_the_screen(name):
    linkcalc.load(name).save("link.xlsx")
    sheet = openpyxl.load_workbook("link.xlsx").worksheets[0]
    lines = [cell.row for cell in sheet["A"] if cell.value in ("mode", "dvb_mode")]
    assert [sheet.row_dimensions[line].height < 120 for line in lines] == [True, True]

import inspect
from pathlib import Path

import pint
import pytest
import typer.main

import linkcalc
from linkcalc.cli.main import app
from tests.support.budgets import refusal


def test_the_api_takes_pint_quantities_and_its_own_values():
    units, study = pint.UnitRegistry(), linkcalc.load("sfcg38-1-fod")
    for power in (
        200 * units.mW,
        units.Quantity(23.0103, "dBm"),
        "200 mW",
        0.2,
        linkcalc.calc("200 mW"),
    ):
        margin = (
            study.set(tx_power=power, elevation=units.Quantity(90, "degree"))
            .run()
            .value("margin", "Table 10")
        )
        assert (margin.value, margin.unit) == (pytest.approx(-22.51, abs=0.005), "dB")
    assert linkcalc.calc("fspl(d, f)", d=1 * units.mile, f="1 GHz").value == pytest.approx(
        96.581, abs=1e-3
    )
    assert linkcalc.calc("1 W").to("dBm").value == 30
    refusal(lambda: study.set(tx_power=3 * units.metre), "row 'tx_power'")
    refusal(lambda: study.run().value("margin"), "name one of the cases")


def public_surface():
    def arguments(function):
        found = inspect.signature(function).parameters.values()
        return [each.name + "?" * (each.default is not each.empty) for each in found]

    surface = set()
    for name in linkcalc.__all__:
        member = getattr(linkcalc, name)
        members = {name: member}
        if inspect.isclass(member):
            members |= {
                f"{name}.{key}": value for key, value in vars(member).items() if key[0] != "_"
            }
        for key, value in members.items():
            surface |= {
                key,
                *(
                    f"{key}({each})"
                    for each in (arguments(value) if inspect.isfunction(value) else [])
                ),
            }
    for name, command in typer.main.get_command(app).commands.items():
        surface |= {
            f"linkcalc {name} {flag}".strip()
            for each in command.params
            for flag in each.opts
            if flag[0] == "-"
        }
        surface.add(f"linkcalc {name}")
    return surface


def test_nothing_public_has_gone_and_nothing_new_is_unlisted():
    """Lines are added to the list, and never removed: they have been released."""
    listed = Path(__file__).parent.joinpath("frozen", "public.txt").read_text().splitlines()
    assert public_surface() == set(listed)

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc


@pytest.mark.slow
@given(st.floats(0.05, 0.95), st.floats(0.05, 1), st.floats(60, 100), st.floats(60, 100))
def test_permitted_relay_interference_consumes_exactly_its_margin(p, q, up, down):
    study = linkcalc.load("sa1160-relay").set(
        p=p, q=q, uplink_cn0=up, downlink_cn0=down, required_cn0=50
    )
    result = study.run("1")
    row = {name: result[name][0] for name in study.units}
    # Put back into the link with the Recommendation's first equations, not its solved ones.
    inverse = sum(
        (1 + 10 ** ((row[f"{hop}_i0"] - row[f"{hop}_n0"]) / 10)) / 10 ** (cn0 / 10)
        for hop, cn0 in (("uplink", up), ("downlink", down))
    )
    assert row["cn0"] + 10 * math.log10(inverse) == pytest.approx(q * row["margin"], abs=1e-9)
    forward = study.set(
        uplink_interference=row["uplink_criterion"], downlink_interference=row["downlink_criterion"]
    )
    assert forward.run("1")["lost"] == [pytest.approx(q * row["margin"], abs=1e-9)]

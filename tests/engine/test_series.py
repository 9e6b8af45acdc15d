"""`none`, members and statistics, against plain loops."""

import math
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkcalc
from linkcalc.engine.checking import statistics
from linkcalc.engine.checking.builtins import BUILTINS
from tests.support.budgets import SAWTOOTH, TWO, budget, refusal
from tests.support.office import ENGINES

PASSES = """t|clock|clock(60 day, 5 s)
    st|place|site(48 deg, 11 deg)
    e1|deg|elevation_of(st, orbit(700 km, 98 deg))
    e2|deg|elevation_of(st, orbit(800 km, 50 deg, 90 deg))
    i1|dBW|if(e1 > 5 deg, -140 dBW, none)
    i2|dBW|if(e2 > 5 deg, -140 dBW, none)
"""
VERDICTS = """d|km||100|3000
    i|dBW|if(d < 2000 km, -150 dBW, none)
    ok|verdict|-140 dBW - i >= 0 dB
    both|verdict|ok and d < 1000 km
    either|verdict|ok or d > 1 km
    guarded|verdict|not(exists(i)) or i < -140 dBW
    guard2|verdict|exists(i) and i < -140 dBW
    open|verdict|ok and d > 1 km
    worst|dBW|max(i, -160 dBW)
    available|%||99.8
    limit|%||0.2
    met|verdict|100 % - available <= limit
"""
FAR = {
    "ok": "none", "both": "FAIL", "either": "PASS", "guarded": "PASS", "guard2": "FAIL",
    "open": "none", "worst": -160, "met": "PASS",
}  # fmt: skip


def test_none_follows_three_valued_logic_and_a_value_at_its_limit_passes():
    result = budget(VERDICTS, TWO).run()
    words = {"PASS": True, "FAIL": False, "none": None}
    assert {name: result[name][1] for name in FAR} == {k: words.get(v, v) for k, v in FAR.items()}


@pytest.mark.sampled
@ENGINES
def test_a_spreadsheet_agrees(engine):
    budget(VERDICTS, TWO).save("book.xlsx")
    (cell,) = engine(["book.xlsx"])
    assert {name: cell((name, "B")) for name in FAR} == FAR


def test_either_interferer_counts():
    result = budget(
        PASSES
        + """right|%|percent_of_time(e1 > 5 deg or e2 > 5 deg)
        either|%|percent_of_time(i1 > -150 dBW or i2 > -150 dBW)
        worst|%|percent_above(max(i1, i2), -150 dBW)
        sum|%|percent_above(power_sum(i1, i2), -150 dBW)
        clean|%|percent_of_time(not(exists(i1)) or i1 <= -150 dBW)"""
    ).run()
    assert result["either"] == result["worst"] == result["sum"] == result["right"]
    assert result["right"] + result["clean"] == pytest.approx([8.2, 96.56], abs=0.05)


def test_a_threshold_may_vary_with_time():
    result = budget(
        PASSES
        + """pfd|dB(W/(m²·4 kHz))|if(e1 > 0 deg, -145 dB(W/(m²·4 kHz)), none)
        mask|dB(W/(m²·4 kHz))|if(e1 > 0 deg, pfd_limit_8025(e1), none)
        over|%|percent_above(pfd, mask)
        right|%|percent_of_time(0 deg < e1 < 15 deg)"""
    ).run()
    assert result["over"] == result["right"]


def test_members_need_no_clock():
    ten = budget("count|||10\nn||members(count)\nsum|dBW|total_over(-150 dBW - dB(n), n)")
    assert ten.run()["sum"] == [pytest.approx(-150 + 10 * math.log10(7381 / 2520))]
    assert ten.sweep({"count": [1, 2]})["sum"][0] == pytest.approx([-150, -148.2391], abs=1e-4)


def test_a_peak_between_the_samples_is_pointed_out():
    result = budget(
        """step|s||0.2|30
        t|clock|clock(60 day, step)
        st|place|site(48 deg, 11 deg)
        angle|deg|off_axis(st, direction(st, 180 deg, 10 deg), orbit(700 km, 98 deg))
        peak|dBi|highest(if(angle < 20 deg, gain_ap8(angle, 55 dBi), none))""",
        TWO,
    ).run()
    (doubt,) = [each for each in result.notes if "between samples" in each]
    assert result["peak"][1] < 40
    assert "peak (B)" in doubt
    assert f"near {result['peak'][0]:.2f}" in doubt


def test_a_level_that_rests_on_one_event_has_no_interval():
    rows = "t|clock|clock(1000 s, 1 s)\nx|s|level_exceeded(-abs(elapsed_time() - 500 s), 1 %)"
    (case,) = budget(rows).run().to_dict()["budgets"][0]["cases"]
    assert case["rows"]["x"]["interval"] == [None, None]


@pytest.mark.slow
def test_an_endless_run_is_refused_on_its_first_samples(monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(time, "monotonic", lambda: 2.0 * next(ticks))
    endless = budget(
        """t|clock|clock(1.9e10 s, 1 s)
        m||members(10000)
        s|place|walker(m, 10000, 1, 0, 700 km, 70 deg)
        p|%|percent_of_time(any_over(elevation_of(site(48 deg, 11 deg), s) > 5 deg, m))"""
    )
    refusal(endless.run, "would take about")


# Random formulas, each with a plain Python twin of (sample, member).
def _skipping(pick):
    return lambda a, b: pick((x for x in (a, b) if x is not None), default=None)


def _strict(function):
    return lambda a, b: None if None in (a, b) else function(a, b)


def _join(pattern, function):
    return lambda parts: (
        pattern.format(*(text for text, _ in parts)),
        lambda t, m: function(*(twin(t, m) for _, twin in parts)),
    )


def _values(leaves):
    def wider(inner):
        pairs = st.tuples(inner, inner)
        return st.one_of(
            pairs.map(_join("({} + {})", _strict(lambda a, b: a + b))),
            pairs.map(_join("max({}, {})", _skipping(max))),
            pairs.map(_join("min({}, {})", _skipping(min))),
            st.tuples(_tests(inner), inner, inner).map(
                _join("if({}, {}, {})", lambda c, a, b: None if c is None else a if c else b)
            ),
        )

    return st.recursive(
        st.sampled_from(leaves) if isinstance(leaves, list) else leaves, wider, max_leaves=4
    )


def _tests(values):
    simple = st.one_of(
        st.tuples(values, values).map(_join("({} > {})", _strict(lambda a, b: a > b))),
        st.tuples(values).map(_join("exists({})", lambda a: a is not None)),
    )
    pairs = st.tuples(simple, simple)
    return st.one_of(
        simple,
        st.tuples(simple).map(_join("(not {})", lambda a: None if a is None else not a)),
        pairs.map(
            _join("({} and {})", lambda *p: False if False in p else None if None in p else True)
        ),
        pairs.map(
            _join("({} or {})", lambda *p: True if True in p else None if None in p else False)
        ),
    )


BASE = """t|clock|clock(60 s, 1 s)
    m||members(3)
    k||elapsed_time() / 1 s
    a||if(mod(k, 3) > 0.5, mod(k, 7), none)
    b||if(mod(k, 5) > 1.5, mod(k, 4), none)
    c||if(mod(k + m, 4) > 1.5, mod(k * m, 5), none)
"""
TIMED = [
    ("a", lambda t, m: t % 7 if t % 3 else None),
    ("b", lambda t, m: t % 4 if t % 5 > 1 else None),
    ("2", lambda t, m: 2),
]
BY_MEMBER = _values([*TIMED, ("c", lambda t, m: t * m % 5 if (t + m) % 4 > 1 else None)])


def _over(name, pick):
    def combined(part):
        def twin(t, _):
            found = [x for m in (1, 2, 3) if (x := part[1](t, m)) is not None]
            return pick(found) if found else None

        return f"{name}_over({part[0]}, m)", twin

    return BY_MEMBER.map(combined)


VALUES = _values(st.one_of(st.sampled_from(TIMED), _over("total", sum), _over("max", max)))


@pytest.mark.slow
@given(VALUES, _tests(VALUES))
def test_statistics_equal_a_plain_loop_inline_and_in_a_row_of_their_own(value, test):
    rows = BASE + f"x||{value[0]}\nq|yes/no|{test[0]}\n"
    for suffix, x, q in (("", "x", "q"), ("_inline", value[0], test[0])):
        rows += f"""above{suffix}|%|percent_above({x}, 2.5)
            top{suffix}||highest({x})
            share{suffix}|%|percent_of_time({q})
        """
    result = budget(rows).run()
    found = [x for t in range(60) if (x := value[1](t, 0)) is not None]
    expected = {
        "above": 100 * sum(x > 2.5 for x in found) / 60,
        "top": max(found, default=None),
        "share": 100 * sum(test[1](t, 0) is True for t in range(60)) / 60,
    }
    for name, right in expected.items():
        assert result[name] == result[f"{name}_inline"] == [pytest.approx(right)]


WORDS = ["a", "c", "m", "t", "k", "none", "0", "3 dB", "1 %", "a > 1", "c > 1", '"x"']
CALLS = [
    "total_over", "max_over", "count_over", "any_over", "percent_above", "level_exceeded",
    "highest", "percent_of_time", "power_sum", "max", "if", "dB", "exists", "event_count",
]  # fmt: skip


@pytest.mark.slow
@given(
    st.lists(
        st.recursive(
            st.sampled_from(WORDS),
            lambda inner: st.builds(
                lambda name, parts: f"{name}({', '.join(parts)})",
                st.sampled_from(CALLS),
                st.lists(inner, min_size=1, max_size=3),
            ),
            max_leaves=5,
        ),
        min_size=6,
        max_size=6,
    )
)
def test_any_formula_gives_a_value_or_a_message(formulas):
    for formula in formulas:
        try:
            said = str(budget(f"{BASE}x||{formula}\ny|||1").run())
        except linkcalc.LinkcalcError as error:
            said = str(error)
        assert said
        assert "nan" not in said.split()


def test_a_new_statistic_is_one_declaration(monkeypatch, request):
    request.addfinalizer(lambda: statistics.STATISTICS.remove("mean_value"))
    monkeypatch.setitem(BUILTINS, "mean_value", None)  # so that it is taken away again

    @statistics.statistic(
        "mean_value(x, [when])",
        "Mean of x",
        "mean_value(x)",
        statistics.Reduction("value", lambda run, _: run.of_values(lambda v, n: v @ n / n.sum())),
    )
    def _mean(reduction, x, when=None):
        return statistics.sampled(reduction, x, when, x.unit)

    # 0, 0.5, ... 99.5, ten times over.
    assert budget(SAWTOOTH + "m|s|mean_value(x)").run()["m"] == [pytest.approx(49.75)]

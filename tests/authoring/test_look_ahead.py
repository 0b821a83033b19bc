"""Today's move, earned on a holding that depends on today's price."""

import re

import pytest

from specrun.api.checking import check_spec
from specrun.api.planning import plan_file
from tests.authoring import spellings
from tests.conftest import ROOT
from tests.support import cli, write_spec


def found(folder, text, **settings):
    plan = plan_file(write_spec(folder, text), settings)
    return [problem for problem in plan.warnings if not problem.tag.startswith("unused")]


@pytest.mark.parametrize("name", spellings.LAGGED)
def test_a_missing_lag_is_caught_and_the_lag_mends_it(name, tmp_path):
    case = spellings.LAGGED[name]
    assert found(tmp_path, spellings.lagged(case)) == []
    kinds = {problem.tag.split(":")[0] for problem in found(tmp_path, spellings.unlagged(case))}
    assert kinds == {"look-ahead"}


@pytest.mark.parametrize("name", spellings.RIGHT)
def test_what_only_looks_like_it_is_quiet(name, tmp_path):
    assert found(tmp_path, spellings.spec(spellings.RIGHT[name])) == []


@pytest.mark.parametrize(
    ("level", "marked", "remedy"),
    [
        ("level[t-1] * (1 + w * r)", "w", "w[t-1]"),
        ("level[t-1] * (1 + w[t] * r)", "w[t]", "w[t-1]"),
        ("level[t-1] * (1 + w[last(month_end)] * r)", "w[last(month_end)]", "w[previous(month_end)]"),
        ("level[t-1] * (1 + if(vol < 20%, r, 0))", "vol < 20%", "(vol < 20%)[t-1]"),
        ("level[t-1] * (1 + min(1, target / vol) * r)", "min(1, target / vol)", "min(1, target / vol)[t-1]"),
        ("level[t-1] * (1 + sum(x[i] * ret[i] for i in asset))\nx[i in asset]: w", "x[i]", "x[i, t-1]"),
        ("=100 * exp(sum(w[u] * lr[u] for u in base_date+1..t))", "w[u]", "w[u-1]"),
        ("level[previous(month_end)] * (1 + w * (A / A[previous(month_end)] - 1))", "w", "w[previous(month_end)]"),
        ("=100 * sum(x[i] * i.price / i.price[base_date] for i in asset)\nx[i in asset]: w", "x[i]", "x[i, base_date]"),
    ],
)  # fmt: skip
def test_the_warning_marks_the_holding_and_its_remedy_works(level, marked, remedy, tmp_path):
    (problem,) = found(tmp_path, spellings.spec(level))
    place = problem.place
    assert place.text[place.column - 1 :][: place.width] == marked
    assert problem.hint.endswith(f": {remedy}")
    mended = level.replace(f"{marked} *", f"{remedy} *").replace(f"({marked},", f"({remedy},")
    assert found(tmp_path, spellings.spec(mended)) == []


def test_each_place_of_the_holding_is_named_but_not_its_trade(tmp_path):
    level = "level[t-1] * (1 + w * r + (1 - w) * interest - cost * abs(w - w[t-1]))"
    (problem,) = found(tmp_path, spellings.spec(level))
    assert problem.hint.startswith("in 2 places of this formula")
    assert [place.text[place.column - 1 :][:13] for place in problem.also] == ["w) * interest"]


def test_a_trade_at_yesterdays_price_is_marked_where_it_is_paid_for(tmp_path):
    case = "bank + u * A\nu: 100 * w / A\nbank: ~bank[t-1] - (u - u[t-1]) * A[t-1]"
    (problem,) = found(tmp_path, spellings.spec(case))
    assert (problem.tag, problem.hint[:32]) == (
        "look-ahead:bank",
        "price the trade at today's close",
    )
    assert found(tmp_path, spellings.spec(case.replace("* A[t-1]", "* A"))) == []


def test_the_message_shows_the_chain(tmp_path):
    (problem,) = found(tmp_path, spellings.spec("level[t-1] * (1 + w * r)"))
    assert "today's move of A on 'w'" in problem.message
    assert "w -> vol -> r -> A" in problem.message


def test_a_lag_that_is_set_to_zero(tmp_path):
    text = spellings.spec("level[t-1] * (1 + w[t-lag] * r)").replace("{base", "{lag: 1, base", 1)
    assert found(tmp_path, text) == []
    assert [problem.tag for problem in found(tmp_path, text, lag="0")] == ["look-ahead:level"]


def test_a_long_chain_is_followed_and_shown_in_short(tmp_path):
    chain = "".join(f"\nw{n}: w{n - 1 if n else ''} + 0" for n in range(1500))
    (problem,) = found(tmp_path, spellings.spec(f"level[t-1] * (1 + w1499 * r){chain}"))
    assert "w1494 -> ... -> w1 -> w0" in problem.message


@pytest.mark.parametrize(
    ("name", "lagged", "unlagged"),
    [
        ("ndxprivb", "sum(units[i, t-1] * (price", "sum(units[i] * (price"),
        ("xndx5e", "final_weight[t-2]", "final_weight"),
        ("nxqdv356", "+ units[t-1] *", "+ units *"),
        ("ifedlv5", "leverage[t-2] *", "leverage *"),
        ("ifedlv5", "(1 + signal[t-2] *", "(1 + signal *"),
        ("examples/risk_control", "exposure[t-lag] * (XNDX", "exposure * (XNDX"),
        ("examples/sixty_forty", "units[i, t-1] *", "units[i] *"),
        ("examples/intraday_control", "exposure[w-1] *", "exposure[w] *"),
        ("examples/top3", "shares[s, t-1] *", "shares[s] *"),
    ],
)
def test_taking_the_lag_out_of_a_bundled_spec_is_caught(name, lagged, unlagged, tmp_path):
    text = (ROOT / "specs" / f"{name}.yaml").read_text(encoding="utf-8")
    assert lagged in text
    (tmp_path / "spec.yaml").write_text(text.replace(lagged, unlagged), encoding="utf-8")
    said = "\n".join(map(str, check_spec(tmp_path / "spec.yaml").problems))
    assert re.search("look-ahead|need each other on the same day", said)


def test_an_equity_index_that_weighs_by_the_closes_of_its_effective_date(tmp_path):
    text = """
        extends: ndxlv
        formulas:
          volatility[s in security]:
            every: selection_day
            formula: stdev(daily_return[s, u] for u in t-59..t{})
    """
    assert found(tmp_path, text.format("-1")) == []
    assert {problem.tag.split(":")[0] for problem in found(tmp_path, text.format(""))} == {
        "look-ahead"
    }


def test_a_future_of_kind_number_counts_as_a_price(tmp_path):
    text = """
        calendar: weekdays
        inputs: {F: {kind: number}}
        formulas:
          level: {start: 2020-01-02, first: 100, then: 'level[t-1] + sign(F - F[t-5]) * (F - F[t-1])'}
    """
    assert [problem.tag for problem in found(tmp_path, text)] == ["look-ahead:level"]


def test_an_allowance_on_the_holding(tmp_path):
    case = "level[t-1] * (1 + x * r)\nx: {formula: w, allow: {look-ahead: A study of foresight}}"
    assert found(tmp_path, spellings.spec(case)) == []
    assert "x allows look-ahead: A study of foresight" in cli("check", tmp_path / "spec.yaml").out


def test_no_other_kind_of_index_has_a_warning():
    others = (ROOT / "tests/authoring/indices").glob("*.yaml")
    outcome = cli("check", *others)
    assert (outcome.status, outcome.err) == (0, "")

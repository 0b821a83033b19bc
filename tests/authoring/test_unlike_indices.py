"""Three indices written from the manual alone, each against a plain calculation on made-up data."""

import csv
import math
import random
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import NormalDist

import exchange_calendars
import pytest

from tests.support import cli

SPECS = Path(__file__).parent / "indices"


def trading_days(exchange, first, last):
    calendar = exchange_calendars.get_calendar(exchange, start=first, end=last)
    return [day.date() for day in calendar.sessions]


def walk(days, seed, start, step):
    generator = random.Random(seed)
    values = {}
    for day in days:
        start *= math.exp(generator.gauss(0, step))
        values[day] = round(start, 4)
    return values


def write(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")


def levels(spec, folder, **series):
    for name, values in series.items():
        write(folder / f"{name}.csv", "date,value", values.items())
    outcome = cli(SPECS / spec, "--data", folder, "--out", "-")
    assert outcome.status == 0, outcome.err
    rows = csv.DictReader(outcome.out.splitlines())
    return {date.fromisoformat(row["date"]): float(row["level"]) for row in rows}


def black_scholes_put(spot, strike, rate, volatility, years):
    """By way of the forward and put-call parity, which the spec does not use."""
    forward = spot * math.exp(rate * years)
    width = volatility * math.sqrt(years)
    upper = math.log(forward / strike) / width + width / 2
    call = forward * NormalDist().cdf(upper) - strike * NormalDist().cdf(upper - width)
    return math.exp(-rate * years) * (call - forward + strike)


def test_put_write(tmp_path):
    calendar = trading_days("XNYS", "2022-01-21", "2023-03-31")
    days = [day for day in calendar if day <= date(2023, 1, 31)]
    fridays = [calendar[0] + timedelta(weeks=n) for n in range(60)]
    expiries = [max(d for d in calendar if d <= f) for f in fridays if 15 <= f.day <= 21]
    assert date(2022, 4, 14) in expiries  # The third Friday was Good Friday.
    stock, vol, bill = walk(days, 1, 4400, 0.015), walk(days, 2, 22, 0.03), walk(days, 3, 3, 0.01)

    expected, cash, puts, strike, exercised = {}, 100.0, 0.0, 0, 0
    for before, day in pairwise([days[0], *days]):
        cash *= 1 + bill[before] / 100 * (day - before).days / 360
        years = (min(e for e in expiries if e > day) - day).days / 365
        spot, rate, sigma = stock[day], bill[day] / 100, vol[day] / 100
        if day in expiries:
            exercised += strike > spot
            cash -= puts * max(strike - spot, 0)
            strike = 0.98 * spot // 5 * 5
            puts = cash / strike
            cash += puts * black_scholes_put(spot, strike, rate, sigma - 0.005, years)
        expected[day] = cash - puts * black_scholes_put(spot, strike, rate, sigma, years)

    assert exercised
    got = levels("put_write.yaml", tmp_path, STOCK=stock, VOL=vol, BILL=bill)
    assert got == pytest.approx(expected, rel=1e-11)


def test_futures_roll(tmp_path):
    days = trading_days("XNYS", "2022-12-30", "2023-08-31")
    limit_days = [date(2023, 2, 8), date(2023, 5, 11), date(2023, 5, 12)]
    bill = walk(days, 4, 4.5, 0.01)
    prices = {}  # By the month of delivery. A contract trades only in the three months before it.
    for month in range(1, 12):
        alive = [day for day in days if 0 < month - day.month % 12 <= 3]
        prices[month] = walk(alive, month, 70 + month, 0.02)
    write(tmp_path / "limit_days.csv", "date", [[day] for day in limit_days])
    write(
        tmp_path / "contracts.csv",
        "contract,delivery",
        [(f"CL{month}", date(2023, month, 1)) for month in prices],
    )
    write(
        tmp_path / "settlements.csv",
        "date,contract,close",
        [(day, f"CL{month}", x) for month in prices for day, x in prices[month].items()],
    )

    level, held, count = 100.0, {2: 1.0}, 0
    expected = {days[0]: level}
    for before, day in pairwise(days):
        now, then = (sum(w * prices[m][d] for m, w in held.items() if w) for d in (day, before))
        interest = (1 - 91 / 360 * bill[before] / 100) ** (-1 / 91) - 1
        level = round(
            level * (now / then + interest) * (1 + interest) ** ((day - before).days - 1), 7
        )
        expected[day] = level
        count = count + 1 if day.month == before.month else 1
        if day not in limit_days:
            moved = {5: 0.2, 6: 0.4, 7: 0.6, 8: 0.8}.get(count, float(count >= 9))
            held = {day.month + 1: 1 - moved, day.month + 2: moved}

    assert levels("futures_roll.yaml", tmp_path, BILL=bill) == pytest.approx(expected, abs=2e-7)


def test_rotation(tmp_path):
    days = trading_days("XLON", "2021-10-01", "2023-12-29")
    funds = {"SHARES": walk(days, 5, 70, 0.02), "GILTS": walk(days, 6, 120, 0.01)}
    funds["GOLD"] = walk(days, 7, 30, 0.02)
    sonia = walk(days, 8, 3, 0.01)
    month_ends = set({(day.year, day.month): day for day in days}.values())

    expected, units, cash, peak, stops, drifts = {}, {}, 1000.0, 0.0, 0, 0
    opening = traded_at = cash
    stopped = False
    for n in range(days.index(date(2022, 1, 31)), len(days)):
        before, day = days[n - 1], days[n]
        if expected:
            cash *= 1 + sonia[before] / 100 * (day - before).days / 365
        level = expected[day] = cash + sum(u * funds[f][day] for f, u in units.items())
        peak = max(peak, level)
        if day in month_ends:
            gains = {f: prices[day] / prices[days[n - 60]] for f, prices in funds.items()}
            chosen = [f for f in sorted(gains, key=gains.get)[-2:] if gains[f] > 1]
            opening, stopped = level, False
        elif not stopped and level < 0.96 * opening:
            stopped, stops = True, stops + 1
        elif abs(level / traded_at - 1) > 0.025:
            drifts += 1
        else:
            continue
        risky = 0 if stopped else min(level, max(0, 4 * (level - 0.8 * peak)))
        units = {f: risky / 2 / funds[f][day] for f in chosen}
        cash, traded_at = level - risky / 2 * len(chosen), level

    assert stops
    assert drifts
    got = levels("rotation.yaml", tmp_path, SONIA=sonia, **funds)
    assert got == pytest.approx(expected, rel=1e-11)

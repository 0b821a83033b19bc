"""The Nasdaq-100 Low Volatility Index."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from datetime import date, timedelta
from math import ceil, sqrt
from types import SimpleNamespace

from .common import LONGEST_GAP, columns, nasdaq_days, read_rows

HANDOUTS = ("special_dividend", "spin_off", "rights")
SINGLE_CAP, LARGE_WEIGHT, LARGE_WEIGHTS_CAP, POWER_STEPS = 0.1, 0.0475, 0.5, 10_000
FRIDAY = 4


def prepare(folders, base_date=None, base_value=1000.0):
    """Without `base_date`, the index starts as soon as the prices allow."""
    rows = [(date.fromisoformat(day), *rest) for day, *rest in read_rows(folders, "prices")]
    dates = {row[0] for row in rows}
    # The calendar runs on, since the last pro-forma may be for a day after the last price.
    calendar = nasdaq_days(min(dates), max(dates) + timedelta(45))
    days = calendar[: calendar.index(max(dates.intersection(calendar))) + 1]
    row_of = {day: t for t, day in enumerate(days)}
    securities = {
        name: blank_security(company, date.fromisoformat(listed), len(days))
        for name, company, listed in sorted(read_rows(folders, "securities"))
    }
    for day, name, close, volume in rows:
        if day in row_of and name in securities:
            securities[name].close[row_of[day]] = float(close) if close else None
            securities[name].volume[row_of[day]] = float(volume or 0)
    for name, start, end in read_rows(folders, "members"):
        spell = date.fromisoformat(start), date.fromisoformat(end) if end else date.max
        securities[name].spells.append(spell)
    for day, name, action, value in sorted(read_rows(folders, "actions", optional=True)):
        record_action(
            securities[name], bisect_left(calendar, date.fromisoformat(day)), action, value
        )

    reviews = list(quarterly_reviews(calendar))
    base = reviews[0].effective - 1 if base_date is None else days.index(base_date)
    reviews = [each for each in reviews if each.effective > base and each.announced < len(days)]
    if reviews[0].effective != base + 1:
        raise ValueError(f"{base_date} is not the eve of an effective date with a year of history")
    return SimpleNamespace(
        days=days,
        calendar=calendar,
        base=base,
        base_value=base_value,
        securities=securities,
        reviews=reviews,
    )


def blank_security(company, listed, count):
    return SimpleNamespace(
        company=company,
        listed=listed,
        close=[None] * count,
        volume=[0.0] * count,
        spells=[],
        splits={},
        handouts={},
        dividends={},
        eligibility=[],
        deletions=set(),
    )


def record_action(security, t, action, value):
    if action == "split":
        security.splits[t] = security.splits.get(t, 1) * float(value)
    elif action in HANDOUTS:
        security.handouts[t] = security.handouts.get(t, 0) + float(value)
    elif action == "dividend":
        security.dividends[t] = security.dividends.get(t, 0) + float(value)
    elif action in ("eligible", "ineligible", "delete"):
        security.eligibility.append((t, action == "eligible"))
        if action == "delete":
            security.deletions.add(t)
    else:
        raise ValueError(f"unknown action {action}")


def month_start(day, months_later=0):
    year, month = divmod(day.year * 12 + day.month - 1 + months_later, 12)
    return date(year, month + 1, 1)


def quarterly_reviews(calendar):
    """The reviews with a whole window of history, their days as places in the calendar."""
    for year in range(calendar[0].year, calendar[-1].year + 1):
        for month in (3, 6, 9, 12):
            first = date(year, month, 1)
            second_friday = first + timedelta((FRIDAY - first.weekday()) % 7 + 7)
            review = SimpleNamespace(
                year_start=bisect_left(calendar, month_start(first, -12)),
                quarter_start=bisect_left(calendar, month_start(first, -3)),
                reference=bisect_left(calendar, first) - 1,
                announced=bisect_left(calendar, second_friday),
                effective=bisect_right(calendar, second_friday + timedelta(7)),
            )
            if review.year_start > 0 and review.effective < len(calendar):
                yield review


def calculate(prepared):
    days, base, securities = prepared.days, prepared.base, prepared.securities
    count = len(days)
    paths = {name: price_path(security) for name, security in securities.items()}
    level, total_return, power = columns(3, count)
    weights, proforma = (defaultdict(lambda: [None] * count) for _ in range(2))
    reviews = iter(prepared.reviews)
    review = next(reviews)
    shares, incumbents, chosen, last_power = {}, set(), None, None
    level[base] = total_return[base] = prepared.base_value

    for t in range(review.reference, count):
        if review and t == review.reference:
            incumbents = {name for name in shares if stays(securities[name], t, days[t])}
            chosen = None
        if review and t >= review.announced:
            names = candidates(prepared, review, t)
            if chosen is None or names != chosen.candidates:
                chosen = select(prepared, paths, review, names, incumbents)
            last_power = chosen.power
            if t < review.effective:
                incoming = incoming_shares(paths, review, chosen.weights, t)
                values = {name: held * paths[name].close[t] for name, held in incoming.items()}
                total = sum(values.values())
                for name, value in values.items():
                    proforma[name][t] = value / total
            else:
                shares = incoming_shares(paths, review, chosen.weights, t - 1)
                review = next(reviews, None)
        power[t] = last_power
        if t <= base:
            continue

        opening = closing = dividends = 0.0
        for name in list(shares):
            security, path = securities[name], paths[name]
            if not stays(security, t, days[t]):
                del shares[name]
                continue
            if path.age[t] > LONGEST_GAP:
                raise ValueError(f"{days[t]}: {name} has had no close for too long")
            shares[name] = held = shares[name] * (path.close[t - 1] / path.previous[t])
            opening += held * path.previous[t]
            closing += held * path.close[t]
            dividends += held * security.dividends.get(t, 0)
        level[t] = level[t - 1] * closing / opening
        total_return[t] = total_return[t - 1] * (closing + dividends) / opening
        for name, held in shares.items():
            weights[name][t] = held * paths[name].close[t] / closing

    return {
        "date": days,
        "level": level,
        "total_return_level": total_return,
        "power": power,
        **{f"weight[{name}]": values for name, values in sorted(weights.items())},
        **{f"proforma_weight[{name}]": values for name, values in sorted(proforma.items())},
    }


def price_path(security):
    """Closes with gaps filled, adjusted previous closes, returns, and days since a real close."""
    closes, previous, returns, ages = columns(4, len(security.close))
    splits, handouts = security.splits, security.handouts
    last, age = None, 0
    for t, close in enumerate(security.close):
        age = age + 1 if close is None else 0
        if last is not None:
            previous[t] = last = last / splits.get(t, 1) - handouts.get(t, 0)
            if close is None:
                close = last
            returns[t] = close / last - 1
        closes[t] = last = close
        ages[t] = age
    return SimpleNamespace(close=closes, previous=previous, returns=returns, age=ages)


def is_member(security, day):
    return any(start <= day <= end for start, end in security.spells)


def stays(security, t, day):
    return t not in security.deletions and is_member(security, day)


def candidates(prepared, review, t):
    """The securities that will be eligible on the effective date, by the actions up to day `t`."""
    effective_date = prepared.calendar[review.effective]
    listed_before = month_start(prepared.calendar[review.reference], -11)
    return [
        name
        for name, security in prepared.securities.items()
        if is_member(security, effective_date)
        and security.listed < listed_before
        and next((state for since, state in reversed(security.eligibility) if since <= t), True)
    ]


def select(prepared, paths, review, names, incumbents):
    year = slice(review.year_start, review.reference + 1)
    quarter = range(review.quarter_start, review.reference + 1)
    classes = defaultdict(list)
    for name in names:
        if paths[name].returns[year.start] is None or max(paths[name].age[year]) > LONGEST_GAP:
            raise ValueError(f"{prepared.days[review.reference]}: {name} has too few prices")
        classes[prepared.securities[name].company].append(name)

    def preference(name):
        close, volume = paths[name].close, prepared.securities[name].volume
        traded_value = sum(close[t] * volume[t] for t in quarter) / len(quarter)
        return name not in incumbents, -traded_value, name

    one_each = [min(each, key=preference) if each[1:] else each[0] for each in classes.values()]
    ranked = sorted((deviation(paths[name].returns[year]), name) for name in one_each)
    inverse = {name: 1 / volatility for volatility, name in ranked[: ceil(len(ranked) / 4)]}
    total = sum(inverse.values())
    power, weights = capped([value / total for value in inverse.values()])
    weights = dict(zip(inverse, weights, strict=True))
    return SimpleNamespace(candidates=names, power=power, weights=weights)


def deviation(values):
    mean = sum(values) / len(values)
    return sqrt(sum([(value - mean) ** 2 for value in values]) / (len(values) - 1))


def capped(initial):
    for step in range(POWER_STEPS, -1, -1):
        power = step / POWER_STEPS
        raised = [weight**power for weight in initial]
        total = sum(raised)
        if max(raised) / total <= SINGLE_CAP:
            weights = [value / total for value in raised]
            if sum([weight for weight in weights if weight > LARGE_WEIGHT]) <= LARGE_WEIGHTS_CAP:
                return power, weights
    raise ValueError(f"no power meets the caps with {len(initial)} securities")


def incoming_shares(paths, review, weights, until):
    """Shares fixed at the reference date's closes, after the actions up to day `until`."""
    shares = {}
    for name, weight in weights.items():
        path = paths[name]
        shares[name] = weight / path.close[review.reference]
        for t in range(review.reference + 1, until + 1):
            shares[name] *= path.close[t - 1] / path.previous[t]
    return shares

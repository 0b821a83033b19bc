"""Small specs that earn a move on today's signal, each with its mended twin, and right ones that look alike.

In `LAGGED`, `@` marks where the lag belongs: `[t-1]`, or `, t-1` just before a closing bracket.
"""

import textwrap

HEAD = """
calendar: XNAS
parameters: {base_date: 2020-01-31, target: 10%, cost: 0.05%, fee: 0.5%, worst: -5%}
dimensions:
  asset: {elements: {a: {price: A}, b: {price: B}}}
  stock: {from: prices}
inputs:
  A: {kind: price}
  B: {kind: price}
  FX: {kind: price}
  VIX: {kind: price}
  IV: {kind: volatility, unit: percent}
  RATE: {kind: rate, unit: percent}
  GIVEN: {kind: number}
  prices: {kind: panel, key: stock, columns: {close: {kind: price}, count: {kind: number}}}
schedules:
  month_end: {day: last, of: month}
  quarter_end: {day: last, of: quarter}
  mid_month: {day_of_month: 15}
functions:
  change(x): x / x[t-1] - 1
  earn(w, x): w * change(x)
  average(x, n): mean(x[t-k] for k in 0..n-1)
formulas:
  r: A / A[t-1] - 1
  rb: B / B[t-1] - 1
  lr: ln(A / A[t-1])
  interest: RATE[t-1] * days(t-1, t) / 360
  vol: sqrt(252) * stdev(r[u] for u in t-19..t)
  w: min(1.5, target / vol)
  up: A > average(A, 50)
  ret[i in asset]: i.price / i.price[t-1] - 1
  sret[s in stock]: prices.close[s] / prices.close[s, t-1] - 1
"""


def spec(case):
    """The first line is the level's rule, and any others are formulas. `~` starts a recurrence."""
    level, *others = textwrap.dedent(case).strip().splitlines()
    lines = [f"level: {level}" if level.startswith("=") else f"level: ~{level}", *others]
    text = HEAD
    for line in lines:
        name, _, rule = line.strip().partition(": ")
        if rule.startswith("~"):
            rule = f"{{start: base_date, first: 100, then: '{rule[1:]}'}}"
        elif rule.startswith("="):
            rule = f"{{start: base_date, formula: '{rule[1:]}'}}"
        elif rule.startswith("every "):
            schedule, _, rule = rule[6:].partition(": ")
            rule = f"{{every: {schedule}, formula: '{rule}'}}"
        text += f"  {name}: {rule}\n"
    return text


def unlagged(case):
    return spec(case.replace("@", "").replace("§", ""))


def lagged(case):
    return spec(case.replace("§", "-1").replace("@]", ", t-1]").replace("@", "[t-1]"))


LAGGED = {
    "plain": "level[t-1] * (1 + w@ * r)",
    "move first": "level[t-1] * (1 + (r - interest) * w@ - fee * days(t-1, t) / 360)",
    "written out": "level[t-1] * (1 + w@ * (A - A[t-1]) / A[t-1])",
    "distributed": "level[t-1] + level[t-1] * w@ * A / A[t-1] - level[t-1] * w@",
    "gross returns": "level[t-1] * (w@ * A / A[t-1] + (1 - w@) * (1 + interest))",
    "named growth": "level[t-1] * (1 - w@ + w@ * g)\ng: A / A[t-1]",
    "named gain": "level[t-1] * (1 + gain)\ngain: held * r\nheld: w@",
    "divided by volatility": "level[t-1] * (1 + r * target / vol@)",
    "inline cap": "level[t-1] * (1 + min(1.5, target / vol@) * r)",
    "function": "level[t-1] * (1 + earn(w@, A))",
    "log return": "level[t-1] * exp(w@ * lr)",
    "difference of logs": "level[t-1] * exp(w@ * (ln(A) - ln(A[t-1])))",
    "named log": "level[t-1] * exp(w@ * (lp - lp[t-1]))\nlp: ln(A)",
    "exp of a log return": "level[t-1] * (1 + w@ * (exp(lr) - 1))",
    "power": "level[t-1] * (A / A[t-1])^w@",
    "log level": "=100 * exp(total / 100)\ntotal: ~total[t-1] + 100 * w@ * lr",
    "exp of a sum": "=100 * exp(sum(w[u§] * lr[u] for u in base_date+1..t))",
    "product over days": "=100 * product(1 + w[u§] * r[u] for u in base_date+1..t)",
    "window of lags": "level[t-1] * (1 + mean(w[t-k§] for k in 0..4) * r)",
    "rounded": "=round(raw, 2)\nraw: ~raw[t-1] * (1 + round(w@, 2) * round(r, 6))",
    "inner level": "level[t-1] * (inner / inner[t-1] - fee / 252)\ninner: ~inner[t-1] * (1 + w@ * r)",
    "on an inner level": "level[t-1] * (1 + w@ * change(er))\ner: ~er[t-1] * (1 + r - interest)",
    "under a floor": "max(1, level[t-1] * (1 + max(worst, w@ * r)))",
    "on a floored return": "level[t-1] * (1 + w@ * max(worst, r))",
    "with costs": "level[t-1] * (1 + w@ * r) * (1 - cost * abs(w - w[t-1]))",
    "units": "level[t-1] + u@ * (A - A[t-1])\nu: level[t-1] * w / A[t-1]",
    "units at today's price": "level[t-1] + u@ * (A - A[t-1])\nu: level[t-1] / A",
    "units distributed": "level[t-1] + u@ * A - u@ * A[t-1]\nu: level[t-1] * w / A",
    "units and cash": "u@ * A + cash\ncash: level[t-1] - u@ * A[t-1]\nu: level[t-1] * w / A[t-1]",
    "units valued": """sum(u[i] * i.price for i in asset)
        u[i in asset]: level[t-1] * x[i@] / i.price[t-1]
        x[i in asset]: if(ret[i] > 0, 0.7, 0.3)""",
    "long or short": "level[t-1] + n@ * (A - A[t-1])\nn: if(up, 1, -1)",
    "branch": "if(up@, level[t-1] * A / A[t-1], level[t-1])",
    "branch of returns": "level[t-1] * (1 + if(up@, r, interest))",
    "branch of assets": "level[t-1] * (1 + if(up@, r, rb))",
    "branch of leverage": "level[t-1] * (1 + if(vol@ < 20%, 2 * r, r))",
    "branch of sides": "level[t-1] * (1 + if(up@, r, -r))",
    "long or short by branch": "level[t-1] * (1 + if(up@, w[t-1] * r, -w[t-1] * r))",
    "strong days only": "level[t-1] * (1 + if((A / A[t-1] > 1.01)@, r, 0))",
    "unsigned branch of growth": "level[t-1] * if(up@, 1 + r, 1)",
    "trend times a weight": "level[t-1] * (1 + w[t-1] * if(up@, 1, 0) * r)",
    "small weight": "level[t-1] * (1 + 1% / vol@ * r)",
    "weight from a daily target": "level[t-1] * (1 - x@ + x@ * A / A[t-1])\nx: 0.01 / abs(r)",
    "weight in percent": "level[t-1] * (1 + x@ * (100 * r) / 10000)\nx: 100 * w",
    "absolute weight": "level[t-1] * (1 + abs(w@) * r)",
    "one less a weight": "level[t-1] * (1 + (1 - w@) * r)",
    "one and a tilt": "level[t-1] * (1 + (1 + 2% * z@) * r)\nz: r / vol",
    "near one": "level[t-1] * (1 + if(up@, 1.5, 1) * r)",
    "with dividends": "level[t-1] * (1 + w@ * ((A + GIVEN) / A[t-1] - 1))",
    "excess over growth": "level[t-1] * (1 + w@ * (A / A[t-1] - (1 + interest)))",
    "spread of two": "level[t-1] * (1 + w@ * (A / A[t-1] - B / B[t-1]))",
    "of a basket's value": "level[t-1] * (1 + w@ * (v / v[t-1] - 1))\nv: 0.6 * A + 0.4 * B",
    "of a rounded price": "level[t-1] + w@ * (p - p[t-1])\np: {formula: A, round: 2}",
    "named previous close": "level[t-1] * (1 + w@ * (A / p - 1))\np: A[t-1]",
    "return with a start": "level[t-1] * (1 + w@ * x)\nx: {start: base_date, first: 0, then: r}",
    "return with a fallback": "level[t-1] * (1 + w@ * x)\nx: {formula: r, fallback: 0}",
    "return of a fund with a fee": "level[t-1] * (1 + w@ * ((1 + r) * (1 - fee / 252) - 1))",
    "own drawdown": "level[t-1] * (1 + x@ * r)\nx: if(v < 0.9 * top, 0.5, 1)\nv: ~v[t-1] * (1 + r)\ntop: ~max(top[t-1], v)",
    "cushion": "level[t-1] + x@ * r\nx: 3 * max(0, v - 80)\nv: ~v[t-1] * (1 + r)",
    "text": 'level[t-1] * (1 + if(mood@ == "bull", r, 0))\nmood: if(up, "bull", "bear")',
    "count of trends": "level[t-1] * (1 + x@ * r)\nx: count(k for k in 1..5 if A > A[t-k]) / 5",
    "days since a signal": "level[t-1] * (1 + x@ * r)\nx: if(t - last(up) < 5, 1, 0)",
    "rises of an inner level": "level[t-1] * if((v > v[t-1])@, v / v[t-1], 1)\nv: ~v[t-1] * (1 + r)",
    "notional": "level[t-1] + n@ * r\nn: level[t-1] * w",
    "notional and cash": "n@ * A / A[t-1] + (level[t-1] - n@) * (1 + interest)\nn: level[t-1] * w",
    "two legs": "risky + safe\nrisky: level[t-1] * w@ * (1 + r)\nsafe: level[t-1] * (1 - w@) * (1 + interest)",
    "over the old price last": "level[t-1] * (1 + (A - A[t-1]) * w@ / A[t-1])",
    "times an inverse": "level[t-1] * (1 + w@ * (A * (1 / A[t-1]) - 1))",
    "inverse growth": "level[t-1] * (1 + w@ * (1 - A[t-1] / A))",
    "over inverse growth": "level[t-1] / (1 + w@ * (A[t-1] / A - 1))",
    "power of volatility": "level[t-1] * (1 + r * target * vol@^-1)",
    "variance": "level[t-1] * (1 + r * 0.0001 / v@)\nv: mean(r[t-k]^2 for k in 0..9)",
    "beta": "level[t-1] * (1 + r - b@ * rb)\nb: cov(r[u], rb[u] for u in t-59..t) / var(rb[u] for u in t-59..t)",
    "beta by products": "level[t-1] * (1 + r - b@ * rb)\nb: sum(r[u] * rb[u] for u in t-59..t) / sum(rb[u]^2 for u in t-59..t)",
    "average of returns": "level[t-1] * (1 + 100 * x@ * r)\nx: mean(r[t-k] for k in 0..9)",
    "fading average of returns": "level[t-1] * (1 + x@ * r)\nx: ~0.9 * x[t-1] + 0.1 * r",
    "reversal": "level[t-1] * (1 - x@ * r)\nx: 20 * r",
    "clipped reversal": "level[t-1] * (1 + x@ * r)\nx: clip(-20 * r, -1, 1)",
    "two averages": "level[t-1] * (1 + x@ * r)\nx: average(A, 5) / average(A, 50) - 1",
    "gap of averages": "level[t-1] + (average(A, 5) - average(A, 50))@ * (A - A[t-1])",
    "other asset's momentum": "level[t-1] * (1 + x@ * r)\nx: clip(5 * (B / B[t-20] - 1), 0, 1)",
    "term structure": "level[t-1] * (1 + x@ * r)\nx: clip(B / VIX, 0, 1)",
    "stop loss": "if(stopped@, level[t-1], level[t-1] * (1 + r))\nstopped: A < 0.9 * max(A[u] for u in t-20..t)",
    "stop on the day's loss": "if(r@ < -3%, level[t-1], level[t-1] * (1 + r))",
    "nested branches": "level[t-1] * (1 + if(month(t) < 6, r, if(up@, r, 0)))",
    "two conditions": "level[t-1] * (1 + if(vol[t-1] < 30% and up@, r, 0))",
    "drifted weights": """level[t-1] * (1 + sum(x[i@] * ret[i] for i in asset))
        x[i in asset]: ~if(month_end, 0.5, x[i, t-1] * (1 + ret[i]) / sum(x[j, t-1] * (1 + ret[j]) for j in asset))""",
    "drifted weights on growth": """level[t-1] * sum(x[i@] * (1 + ret[i]) for i in asset)
        x[i in asset]: ~x[i, t-1] * (1 + ret[i]) / sum(x[j, t-1] * (1 + ret[j]) for j in asset)""",
    "capitalisation on growth": """level[t-1] * sum(cap[s@] * (1 + sret[s]) for s in stock) / sum(cap[s@] for s in stock)
        cap[s in stock]: prices.close[s] * prices.count[s]""",
    "geometric basket": "level[t-1] * product((1 + ret[i])^x[i@] for i in asset)\nx[i in asset]: if(ret[i] > 0, 0.7, 0.3)",
    "contributions": """level[t-1] * (1 + sum(c[s] for s in stock))
        c[s in stock]: if(place[s@] <= 2, sret[s] / 2, 0)
        place[s in stock]: every month_end: rank(-prices.close[s] for s in stock)""",
    "basket of units": """level[t-1] + sum(n[s@] * (prices.close[s] - prices.close[s, t-1]) for s in stock)
        n[s in stock]: every month_end: level[t-1] / 5 / prices.close[s]""",
    "limited change on growth": """level[t-1] * (1 - x@ + x@ * (1 + r))
        x: ~x[t-1] + sign(w - x[t-1]) * min(10%, abs(w - x[t-1]))""",
    "best of a list": "level[t-1] * (1 + ret[best@ ])\nbest: argmax(ret[i] for i in asset)",
    "best of a panel": "level[t-1] * (1 + sret[best@ ])\nbest: argmax(sret[s] for s in stock)",
    "price of the best": "level[t-1] * prices.close[best@ ] / prices.close[best@, t-1]\nbest: argmax(sret[s] for s in stock)",
    "cases": "level[t-1] * (1 + x)\nx: {cases: {'not up@': 0, otherwise: r}}",
    "old average": "level[t-1] * (1 + if(A@ > average(A, 50)[t-1], r, 0))",
    "gains only": "level[t-1] * (1 + if(r@ > 0, r, 0))",
    "rises only": "level[t-1] * (1 + if((A > A[t-1])@, r, 0))",
    "skips bad days": "level[t-1] * (1 + if(r@ < -2%, 0, r))",
    "better of two": "level[t-1] * (1 + if(m@ > 0, r, rb))\nm: A / A[t-20] - B / B[t-20]",
    "sign": "level[t-1] * (1 + sign(r@) * r)",
    "momentum": "level[t-1] * (1 + m@ * r)\nm: A / A[t-20] - 1",
    "clipped momentum": "level[t-1] * (1 + m@ * r)\nm: clip(10 * (A / A[t-20] - 1), 0, 1)",
    "score": "level[t-1] * (1 + z@ * r)\nz: clip((A - average(A, 20)) / stdev(A[u] for u in t-19..t), -1, 1)",
    "drawdown": "level[t-1] * (1 + x@ * r)\nx: A / max(A[u] for u in t-99..t)",
    "probability": "level[t-1] * (1 + normal_cdf(r@ / 1%) * r)",
    "average of squares": "level[t-1] * (1 + x@ * r)\nx: 1% / sqrt(v)\nv: ~0.99 * v[t-1] + 0.01 * r * r",
    "limited change": "level[t-1] * (1 + x@ * r)\nx: ~clip(w, x[t-1] - 10%, x[t-1] + 10%)",
    "buffer": "level[t-1] * (1 + x@ * r)\nx: ~if(abs(w - x[t-1]) > 5%, w, x[t-1])",
    "other asset's signal": "level[t-1] * (1 + w@ * rb)",
    "fear gauge": "level[t-1] * (1 + if(VIX@ > 30, 0, 1) * r)",
    "capped by the fear gauge": "level[t-1] * (1 + min(1, 15 / VIX@) * r)",
    "implied volatility": "level[t-1] * (1 + target / IV@ * r)",
    "times a given number": "level[t-1] * (1 + GIVEN * w@ * r)",
    "in dollars": "level[t-1] * (1 + w@ * (A * FX / (A[t-1] * FX[t-1]) - 1))",
    "converted gain": "level[t-1] + u@ * (A - A[t-1]) * FX\nu: w / A",
    "monthly": "level[t-1] * (1 + x@ * r)\nx: every month_end: w",
    "quarterly from monthly": "level[t-1] * (1 + y@ * r)\ny: every quarter_end: x\nx: every month_end: w",
    "on a data trigger": "level[t-1] * (1 + x@ * r)\nx: every up: 0.5 + GIVEN",
    "since the rebalance": "level[previous(month_end)] * (1 + x@ * (A / A[previous(month_end)] - 1))\nx: every month_end: w",
    "entry price": "level[previous(month_end)] + x@ * (A - entry[t-1])\nx: every month_end: w\nentry: every month_end: A",
    "basket": "level[t-1] * (1 + sum(x[i@] * ret[i] for i in asset))\nx[i in asset]: 1 / stdev(ret[i, u] for u in t-9..t)",
    "basket of growth": "level[t-1] * sum(x[i@] * i.price / i.price[t-1] for i in asset)\nx[i in asset]: i.price / (A + B)",
    "capitalisation": """level[t-1] * (1 + sum(x[s@] * sret[s] for s in stock))
        x[s in stock]: cap[s] / sum(cap[k] for k in stock)
        cap[s in stock]: prices.close[s] * prices.count[s]""",
    "capitalisation inline": """level[t-1] * (1 + sum(cap[s@] * sret[s] for s in stock) / sum(cap[s@] for s in stock))
        cap[s in stock]: prices.close[s] * prices.count[s]""",
    "filter": "level[t-1] * (1 + mean(sret[s] for s in stock if place[s@] <= 3))\nplace[s in stock]: rank(-sret[s] for s in stock)",
    "ratio of baskets": """level[t-1] * sum(n[s@] * prices.close[s] for s in stock) / sum(n[s@] * prices.close[s, t-1] for s in stock)
        n[s in stock]: if(sret[s] > 0, 2, 1)""",
    "divisor": """worth / divisor
        worth: sum(prices.close[s] for s in stock if chosen[s@])
        divisor: sum(prices.close[s, t-1] for s in stock if chosen[s@]) / level[t-1]
        chosen[s in stock]: prices.close[s] > 10""",
    "equal value": """level[t-1] * sum(n[s@] * prices.close[s] for s in stock) / sum(n[s@] * prices.close[s, t-1] for s in stock)
        n[s in stock]: every month_end: 1 / prices.close[s]""",
    "booked a day late": "level[t-1] * (1 + gain[t-1])\ngain: w@ * r",
    "the day's winner": "level[t-1] * (1 + if((r > rb)@, r, rb))",
    "the better of cash and the day": "level[t-1] * (1 + if((r > interest)@, r, interest))",
    "stop that takes back the loss": "if(v@ < 95, level[t-1], level[t-1] * v / v[t-1])\nv: ~v[t-1] * (1 + r)",
    "units mended in one place": "level[t-1] + u[t-1] * A - u@ * A[t-1]\nu: 100 * w / A",
    "basket mended in one place": """level[t-1] * sum(n[s, t-1] * prices.close[s] for s in stock) / sum(n[s@] * prices.close[s, t-1] for s in stock)
        n[s in stock]: 1 / prices.close[s]""",
    "on reinvested dividends": "level[t-1] * (1 + w@ * change(v))\nv: n * A\nn: ~n[t-1] * (1 + GIVEN / A)",
    "cushion as a share": "level[t-1] * (1 + x@ * r)\nx: 3 * (1 - 80 / v)\nv: ~v[t-1] * (1 + r)",
    "first of a search": "level[t-1] * (1 + first(ret[i] for i in asset if ret[i@] >= max(r, rb)@))",
}

RIGHT = {
    "cost of today's trade": "level[t-1] * (1 + w[t-1] * r - cost * abs(w - w[t-1]))",
    "cost after the move": "level[t-1] * (1 + w[t-1] * r) * (1 - cost * abs(w - w[t-1]))",
    "cost given as data": "level[t-1] * (1 + w[t-1] * r) * (1 - GIVEN * abs(w - w[t-1]))",
    "cost on the drifted weight": "level[t-1] * (g - cost * g * abs(w - w[t-1] * (1 + r) / g))\ng: 1 + w[t-1] * r",
    "cost of buying only": "level[t-1] * (1 + w[t-1] * r) * (1 - 5 / 10000 * max(w - w[t-1], 0))",
    "cost squared": "level[t-1] * (1 + w[t-1] * r) / (1 + cost * (w - w[t-1])^2)",
    "cost as an exponent": "level[t-1] * (1 + w[t-1] * r) * exp(-cost * abs(w - w[t-1]))",
    "cost of a switch": "level[t-1] * (1 + w[t-1] * r) * if(w != w[t-1], 1 - cost, 1)",
    "cost of a switch as a number": "level[t-1] * (1 + w[t-1] * r) * if(w != w[t-1], 0.999, 1)",
    "cost in a branch": "if(w != w[t-1], gross * (1 - cost), gross)\ngross: level[t-1] * (1 + w[t-1] * r)",
    "cost written into a branch": "if(w != w[t-1], level[t-1] * (1 + w[t-1] * r - cost), level[t-1] * (1 + w[t-1] * r))",
    "cost of units": """gross - cost * abs(u - u[t-1]) * A
        gross: level[t-1] + u[t-1] * (A - A[t-1])
        u: ~w * gross / A""",
    "cost on a flag": "level[t-1] * (1 + w[t-1] * r) * (1 - cost * if(up, 1, 0))",
    "fee on today's exposure": "level[t-1] * (1 + r) * (1 - w * fee * days(t-1, t) / 360)",
    "fee above a high-water mark": "gross - 20% * max(0, gross - peak[t-1])\ngross: level[t-1] * (1 + r)\npeak: ~max(peak[t-1], level)",
    "self-financing": "u * A + cash\nu: ~w * level[t-1] / A\ncash: ~cash[t-1] * (1 + interest) - (u - u[t-1]) * A",
    "self-financing, sized yesterday": "u * A + cash\nu: ~w * level[t-1] / A[t-1]\ncash: ~cash[t-1] - (u - u[t-1]) * A",
    "revalued after the trade": """u * A + cash
        gross: u[t-1] * A + cash[t-1]
        u: ~w * gross / A
        cash: ~gross - u * A""",
    "split after the move": "w * gross + (1 - w) * gross\ngross: level[t-1] * (1 + w[t-1] * r)",
    "divisor reset at the close": """worth / divisor
        worth: sum(n[s] * prices.close[s] for s in stock)
        n[s in stock]: if(sret[s] > 0, 2, 1)
        divisor: ~worth / (sum(n[s, t-1] * prices.close[s] for s in stock) / divisor[t-1])""",
    "floor": "max(level[t-1] * 25%, level[t-1] * (1 + w[t-1] * r))",
    "floor as a branch": "level[t-1] * (1 + if(r < worst, worst, r))",
    "floor as a number": "level[t-1] * (1 + w[t-1] * if(r < -0.05, -0.05, r))",
    "floor on a product": "level[t-1] * (1 + if(3 * r > -90%, 3 * r, -90%))",
    "floor on growth": "if(1 + 3 * r < 0.1, 0.1 * level[t-1], level[t-1] * (1 + 3 * r))",
    "floor on the level": "if(raw < 0.9 * level[t-1], 0.9 * level[t-1], raw)\nraw: level[t-1] * (1 + r)",
    "floor with a name": "level[t-1] * (1 + if(hit, worst, r))\nhit: r < worst",
    "floor in other terms": "if(r < -10%, level[t-1] * 0.9, level[t-1] * A / A[t-1])",
    "floor at zero": "if(level[t-1] * (1 + 3 * r) > 0, level[t-1] * (1 + 3 * r), 0)",
    "collar": "level[t-1] * (1 + x)\nx: {cases: {r > 3%: 3%, r < -3%: -3%, otherwise: r}}",
    "limit on either side": "level[t-1] * (1 + if(abs(r) > 5%, sign(r) * 5%, r))",
    "buffer note": "level[previous(quarter_end)] * (1 + if(q > 0, min(q, 8%), min(0, q + 10%)))\nq: A / A[previous(quarter_end)] - 1",
    "reset within the day": "level[t-1] * if(A / A[t-1] < 0.75, 0.5 * (1 + 2 * (A / (0.75 * A[t-1]) - 1)), 1 + 2 * r)",
    "reverse split": "if(raw < 10, raw * 100, raw)\nraw: level[t-1] * (1 + 3 * r)",
    "knock-out": "if(A < 50, 0, level[t-1] * (1 + r))",
    "payoff": "level[t-1] + if(month_end and A > k[t-1], A - k[t-1], 0)\nk: every month_end: A",
    "converted level": "=local * FX\nlocal: ~local[t-1] * (1 + w[t-1] * r)",
    "converted gain": "level[t-1] + u[t-1] * (A - A[t-1]) * FX\nu: level * w / (A * FX)",
    "gain over a rate of exchange": "level[t-1] + u[t-1] * (A - A[t-1]) / FX\nu: level * w / A",
    "converted return": "level[t-1] * (1 + w[t-1] * r * FX / FX[t-1])",
    "cross term": "level[t-1] * (1 + r + change(FX) + r * change(FX))",
    "two growths": "level[t-1] * (1 + w[t-1] * r) * (1 + change(FX))",
    "inverted quote": "level[t-1] * (1 + w[t-1] * r * usd / usd[t-1])\nusd: 1 / FX",
    "point value": "level[t-1] + w[t-1] * (A - A[t-1]) * point\npoint: 50 / FX",
    "cross rate": "level[t-1] + w[t-1] * (A - A[t-1]) * cross\ncross: round(FX / B, 6)",
    "rate of exchange by asset": "level[t-1] + sum((i.price - i.price[t-1]) * fx[i] for i in asset)\nfx[i in asset]: if(i == a, 1, FX)",
    "forward": "level[t-1] * (1 + r) + level[t-1] * (FX - FX[t-1]) / FX",
    "hedge": "level[previous(month_end)] * (A * FX / (A * FX)[previous(month_end)] + FX[previous(month_end)] * (1 / B[previous(month_end)] - 1 / FX))",
    "converted in a panel": 'level[t-1] + sum((prices.close[s] - prices.close[s, t-1]) * prices.close["EUR"] for s in stock)',
    "variance swap": "level[t-1] + 100 * (252 * r * r - IV[t-1]^2)",
    "convexity": "level[t-1] * (1 + 2 * r + 0.5 * (A - A[t-1]) * (A - A[t-1]))",
    "volatility drag": "level[t-1] * exp(2 * lr - lr^2)",
    "weights given as data": "level[t-1] * (1 + GIVEN * r)",
    "weights by the calendar": "level[t-1] * (1 + if(month(t) < 5, 1, 0.5) * r)",
    "missing price": "if(defined(B), level[t-1] * (1 + r), level[t-1])",
    "held since the morning": "level[t-1] * (1 + held * r - cost * abs(held - held[t-1]))\nheld: w[t-1]",
    "fixed on another day": "level[t-1] * (1 + y * r)\ny: every mid_month: x\nx: every month_end: w",
    "set at the last rebalance": "level[t-1] * (1 + w[previous(month_end)] * r)",
    "taken up the next day": "level[t-1] * (1 + y * r)\ny: every due: x\ndue: month_end[t-1]\nx: every month_end: w",
    "phased in from the next day": "level[t-1] * (1 + y * r)\ny: ~if(t == previous(month_end) + 1, x, y[t-1])\nx: every month_end: w",
    "old weight on the day itself": "level[t-1] * (1 + if(month_end, x[t-1], x) * r)\nx: every month_end: w",
    "hedge marked to a forward": """level[previous(month_end)] * (A * FX / (A * FX)[previous(month_end)] + (B[previous(month_end)] - marked) / FX[previous(month_end) - 1])
        marked: FX + days(t, next(month_end)) / 30 * (B - FX)""",
    "hedge on today's value": "level[t-1] * (1 + w[t-1] * r) * (1 + change(FX)) - level[t-1] * change(FX)",
    "covered call": "level[t-1] * (A - B) / (A[t-1] - B[t-1])",
    "windows within a day": """level[t-1] * (1 + w[t-1] * (B / A[t-1] - 1)) * (1 + x * (A / B - 1))
        x: min(2, 1% / abs(B / A[t-1] - 1))""",
    "portfolio insurance": """gross - cost * abs(x - x[t-1] * (1 + r))
        gross: level[t-1] + x[t-1] * r + (level[t-1] - x[t-1]) * interest
        x: ~min(gross, 3 * max(0, gross - 80))""",
    "funding on today's value": "level[t-1] + u[t-1] * (A - A[t-1]) - u * A * interest - u * A[t-1] * fee / 252\nu: level[t-1] * w / A",
    "cost by the level of volatility": "level[t-1] * (1 + w[t-1] * r) * (1 - if(VIX > 35, 0.4%, 0.2%) * abs(w - w[t-1]))",
    "performance fee in a branch": "if(gross > peak[t-1], gross - 20% * (gross - peak[t-1]), gross)\ngross: level[t-1] * (1 + r)\npeak: ~max(peak[t-1], level)",
    "ratchet floor": "if(raw < least[t-1], least[t-1], raw)\nraw: level[t-1] * (1 + r)\nleast: ~max(least[t-1], 0.8 * level)",
    "floor of today": "if(raw < least, least, raw)\nraw: level[t-1] * (1 + r)\nleast: 80% * level[previous(month_end)]",
    "floor by a parameter's opposite": "level[t-1] * (1 + if(r > -worst, -worst, r))",
    "floor on a weighted return": "level[t-1] * (1 + if(x < worst, worst, x))\nx: w[t-1] * (r - interest)",
    "floor written out": "if(level[t-1] * (1 + 2 * r) < 25% * level[t-1], 25% * level[t-1], level[t-1] * (1 + 2 * r))",
    "floor on a log return": "level[t-1] * exp(if(lr < -0.1, -0.1, lr))",
    "floor as the excess": "level[t-1] * (1 + r + if(r < worst, worst - r, 0))",
    "cost as a named factor": "level[t-1] * g * keep\ng: 1 + w[t-1] * r\nkeep: 1 - charge\ncharge: 0.1% * traded\ntraded: abs(w - w[t-1])",
    "cost in a return": "level[t-1] * (1 + w[t-1] * r - cost * abs(w - w[t-1]) * A / A[t-1])",
    "large cost": "level[t-1] * (1 + w[t-1] * r) * (1 - 0.05 * abs(w - w[t-1]))",
    "cost of a basket": """level[t-1] * g * (1 - cost * sum(abs(x[i] - x[i, t-1] * (1 + ret[i]) / g) for i in asset))
        g: sum(x[i, t-1] * (1 + ret[i]) for i in asset)
        x[i in asset]: w / 2""",
    "cost of buying and selling": "level[t-1] * (1 + w[t-1] * r) * (1 - if(w > w[t-1], cost * (w - w[t-1]), 2 * cost * (w[t-1] - w)))",
    "cost as a root": "level[t-1] * (1 + w[t-1] * r) * (1 - cost * sqrt((w - w[t-1])^2))",
    "cost by implied volatility": "level[t-1] * (1 + w[t-1] * r) * (1 - IV / 100% * cost * abs(w - w[t-1]))",
    "impact": "level[t-1] * (1 + w[t-1] * r) * (1 - 0.1 * vol * abs(w - w[t-1])^1.5)",
    "fee in units": "level[t-1] + u[t-1] * (A - A[t-1]) - abs(u - u[t-1]) * A * cost\nu: level[t-1] * w / A",
    "converted cost": "level[t-1] + (u[t-1] * (A - A[t-1]) - abs(u - u[t-1]) * A * cost) * FX\nu: level[t-1] * w / A / FX",
    "converted with a limit": "level[t-1] + w[t-1] * (A - A[t-1]) * rate\nrate: default(FX, B)",
    "converted at the mid": "level[t-1] + w[t-1] * (A - A[t-1]) * (FX + B) / 2",
    "converted through two rates": "level[t-1] + w[t-1] * (A - A[t-1]) / x\nx: FX / B",
    "converted by a named ratio": "level[t-1] * (1 + w[t-1] * r * x)\nx: FX[t-1] / FX",
    "converted into and back": "level[t-1] + (v - v[t-1]) / FX\nv: A * FX",
    "converted by day": "level[t-1] + (A - A[t-1]) * if(t < 2021-01-04, 1 / FX, 1 / B)",
    "inflation-linked": "level[t-1] * (1 + r) * (B / B[t-1])^(1 / 3)",
    "quanto": "level[t-1] * (1 + r + change(FX) * (1 + r))",
    "real return": "level[t-1] * (1 + (r - rb) / (1 + rb))",
    "reinvested dividends": "n * A\nn: ~n[t-1] * (1 + GIVEN / A)",
    "rolled units": "n * if(month(t) < 6, A, B)\nn: ~if(month_end, n[t-1] * A / B, n[t-1])",
    "units after a fee": "n * A\nn: ~n[t-1] - fee * days(t-1, t) / 360 * level[t-1] / A",
    "guard against zero": "level[t-1] * (1 + if(A == 0, 0, r) + if(B > 0, rb, 0))",
    "guard against a stale price": "if(A != A[t-1], level[t-1] * (1 + r), level[t-1])",
    "cost before the move": "(level[t-1] - cost * abs(w - w[t-1])) * (1 + w[t-1] * r)",
    "relative to a benchmark": "level[t-1] * (1 + r) / (1 + (r + rb) / 2)",
    "first day": "level[t-1] * (1 + x * r)\nx: {start: base_date, first: w, then: 'w[t-1]'}",
    "geometric": "level[t-1] * (A / A[t-1])^0.6 * (B / B[t-1])^0.4",
    "option": "level[t-1] + call - call[t-1]\ncall: A / k * normal_cdf(d) - normal_cdf(d - IV)\nd: ln(A / k) / IV\nk: A[previous(month_end)]",
    "option held short": """level[t-1] * (A - call) / (A - call)[t-1]
        call: A * normal_cdf(d) - k * normal_cdf(d - IV)
        d: ln(A / k) / IV
        k: every month_end: A""",
    "dividends in the basket": "level[t-1] * sum(prices.count[s] * (prices.close[s] + GIVEN) for s in stock) / sum(prices.count[s] * prices.close[s, t-1] for s in stock)",
    "dividend yield after the move": "level[t-1] * (1 + r) * (1 + GIVEN / A)",
    "yesterday's paper gain as a signal": "level[t-1] * (1 + clip(10 * gain[t-1], 0, 1) * r)\ngain: w * r",
    "risk of today's weights": "level[t-1] * (1 + target / stdev(gain[u] for u in t-20..t-1) * r)\ngain: w * r",
    "keeps the level if it would go under": "if(raw > 0, raw, level[t-1])\nraw: level[t-1] * (1 + 3 * r)",
    "floor at a multiple of volatility": "level[t-1] * (1 + if(r < -0.01 * vol[t-1], -0.01 * vol[t-1], r))",
    "barrier note": "=100 * (1 + if(q > 50%, 5%, q))\nq: A / A[base_date] - 1",
    "worst of two": "=100 * q[last_one]\nq[i in asset]: i.price / i.price[base_date]\nlast_one: argmin(q[i] for i in asset)",
    "annualised figure beside it": "level[t-1] * (1 + w[t-1] * r)\nshown: w * r",
}

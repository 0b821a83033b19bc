"""Random specs for the fuzz tests. Each maker takes a `random.Random` and gives a file's bytes."""

import copy
import re
from pathlib import Path

import yaml

from tests.conftest import ROOT

SMALL = sorted((Path(__file__).parent / "indices").glob("*.yaml"))
SMALL += sorted((ROOT / "specs" / "examples").glob("[drst]*.yaml"))
BUNDLED = sorted((ROOT / "specs").rglob("*.yaml"))

TOKENS = [
    *re.findall(r"\S+", "t m u i x PRICE base_date month_end asset A for in if and or not true"),
    *re.findall(r"\S+", "( ) ( ) [ ] { } , , . .. + - * / ^ ** < <= == != = % : ; ' \" \\ # | &"),
    *re.findall(
        r"\S+", "0 1 2.5 .5 1e308 1e-400 5% 1,000 2024-01-31 0000-00-00 9999-12-31 1/2/2024"
    ),
    *re.findall(r"\S+", "sum( max( rank( last( steps( latest( IF( × − ÷ ≤ “ ” ² ½ ٣ é λ 𝑥 _"),
    *["\u00a0", "\u200b", "\u2028", "\ufeff", "\n", "\t", " ", "9" * 400],
]
ODD_VALUES = [
    *["", " ", "0", "-1", "1.5", "1e308", "1e999", "nan", "9" * 30, "true", "null", "5%", "²"],
    *["2024-01-06", "0001-01-01", "9999-12-31", "1850-01-02", "2199-12-31", "t", "t+1", "level"],
    *["base_date", "last", "empty", '"text"', "{", "{level}", "a b", "x[i in d]", "f(x)", "\0"],
    *[[], {}, [[]], [{}], ["level", "level"], {"level": "1"}, {"": ""}],
]
FIELDS = re.findall(
    r"\w+",
    """formula cases first then start before end every when fallback round value min max falls_on
    kind unit carry max_gap optional secret stand_in announced frequency known_after key columns
    types of elements from shift day weekday nth roll months dates days closed open with_values
    without_events require warn_if message given expect date tolerance publish remove otherwise""",
)


class PlainDumper(yaml.SafeDumper):
    """Leaves `1` and `true` unquoted, as an author would."""

    def resolve(self, kind, value, implicit):
        return super().resolve(kind, value, (False, False))


def soup(random):
    glue = random.choice(["", " "])
    return glue.join(random.choices(TOKENS, k=random.randint(1, 12)))


def noise(random):
    top = random.choice([0x80, 0x3000, 0xD800])
    return "".join(chr(random.randrange(top)) for _ in range(random.randint(0, 20)))


def with_damaged_bytes(random, sources=SMALL):
    data = bytearray(random.choice(sources).read_bytes())
    for _ in range(random.randint(1, 3)):
        at, other = random.randrange(len(data)), random.randrange(len(data))
        token = random.choice(TOKENS).encode()
        new = random.choice([b"", random.randbytes(1), token, data[other : other + 20]])
        data[at : at + random.choice([0, 1, 1, 10])] = new
    return bytes(data)


def slots(node):
    """Every (container, key) of a YAML tree."""
    for key in node if isinstance(node, dict) else range(len(node)):
        if key not in ("about", "source", "reading"):
            yield node, key
            if not isinstance(node[key], str):
                yield from slots(node[key])


def with_damaged_structure(random, sources=SMALL):
    tree = yaml.load(random.choice(sources).read_bytes(), yaml.BaseLoader)
    for _ in range(random.randint(1, 2)):
        (holder, key), (donor, donated) = random.choices(list(slots(tree)), k=2)
        value = copy.deepcopy(random.choice([donor[donated], random.choice(ODD_VALUES)]))
        how = random.choice(["replace", "replace", "drop", "add", "rename", "reword"])
        if how == "drop":
            del holder[key]
        elif how == "add" and isinstance(holder, dict):
            holder[random.choice(FIELDS)] = value
        elif how == "rename" and isinstance(holder, dict):
            holder[random.choice([str(donated), soup(random)])] = holder.pop(key)
        elif how == "reword" and isinstance(holder[key], str):
            words = re.split(r"(\w+)", holder[key])
            others = re.findall(r"\w+", str(donor[donated])) or ["t"]
            words[random.choice(range(1, len(words), 2) or [0])] = random.choice(others)
            holder[key] = "".join(words)
        else:
            holder[key] = value
    return yaml.dump(tree, Dumper=PlainDumper, sort_keys=False).encode()


# N is a number, C a condition, D a date, T a text, E an element and L a loop with its variable u.
GRAMMAR = {
    "N": (
        "PRICE; RATE; 0; 1; 2; -1; 0.5; 1e308; n; x[t-1]; y[t-1]; w[A]; w[B, t-1]; patchy; monthly",
        "(N + N); (N - N); N * N; N / N; N^N; -N; PRICE[D]; (N)[D]; w[E]; w[E, D]; level[t-1]; y;"
        "if(C, N, N); abs(N); sign(N); clip(N, N, N); exp(N); ln(N); sqrt(N); floor(N); mod(N, N);"
        "round(N, N); round_down(N, 2); normal_cdf(N); normal_inverse(N); days(D, D); year(D);"
        "weekday(D); months_between(D, D); (D - D); max(N, N); median(N, N, N); smooth(N, N);"
        "default(patchy, N); default(EXTRA, N); default(y[D], N); latest(CPI / CPI[m-12] * N);"
        "latest(CPI[m-N]); sum(PRICE[u] * N for L); mean((N)[u] for L if C); count(u for L if C);"
        "stdev((N)[u] for L); quantile(((N)[u] for L), N); cov(PRICE[u], (N)[u] for L);"
        "sum((N)[t-k] for k in N..N); product(w[j] * j.size + N for j in asset if C);"
        "first(p for p in steps(N, N, 0.5) if p > N); min(d * N for d in decay); sum(v[d] for d in decay)",
    ),
    "C": (
        "true; false; month_end; rising; t == base_date; t > base_date + 2; PRICE > PRICE[t-1]",
        "N < N; N == N; N <= N <= N; D < D; D != D; T == T; (C and C); (C or C); (not C); (C)[D];"
        "defined(patchy[D]); defined(EXTRA); defined(y); any((C)[u] for L); all(C, C); if(C, C, C)",
    ),
    "D": (
        "t; t-1; t-2; t-n; t+1; base_date; 2025-10-01; 2025-10-04; previous(month_end); last(rising)",
        "(D - N); (D + N); previous(month_end, D); next(month_end, D); previous(rising, D); min(D, D);"
        "month_start(D, N); on_or_after(D); on_or_before(D); if(C, D, D); first_date(PRICE);"
        "first(u for L if C); max(u for L); (D)[D]",
    ),
    "T": ('"up"; "down"', "if(C, T, T); (T)[D]"),
    "E": ('A; B; "A"', "A; if(C, A, B); first(j for j in asset if w[j] > N)"),
    "L": (
        "u in t-3..t; u in last(2, month_end); u in months(1); u in last(2, rising)",
        "u in D..D; u in last(N, month_end); u in months(N, D); u in previous(month_end)+1..t",
    ),
}
FRAME = """
specrun: 1
calendar: XNAS
parameters: {base_date: 2025-11-24, n: 3}
dimensions:
  asset: {elements: {A: {size: 1}, B: {size: PRICE}}}
  decay: [0.5, 2]
inputs:
  PRICE: {kind: price}
  RATE: {kind: rate, unit: percent}
  CPI: {kind: price, frequency: monthly}
  EXTRA: {kind: number, optional: true}
schedules:
  month_end: {day: last, of: month}
functions:
  smooth(z, k): mean(z[t-j] for j in 0..k)
formulas:
  rising: {start: base_date - 30, formula: "PRICE > PRICE[t-1]"}
  patchy: {when: rising, formula: RATE}
  monthly: {every: month_end, formula: PRICE}
  w[i in asset]: rank(i.size for i in asset)
  v[d in decay]: d * PRICE
  x: {start: base_date - 5, before: 1, formula: "x[t-1] + RATE"}
"""


def formula(random, kind="N", depth=3):
    """A formula of that type, in which about one part in thirty has another."""
    if kind != "L" and random.random() < 0.03:
        kind = random.choice("NCDTE")
    leaves, branches = GRAMMAR[kind]
    choices = branches if depth > 0 and random.random() < 0.75 else leaves
    pattern = random.choice(choices.split(";")).strip()
    return re.sub(r"\b[NCDTEL]\b", lambda part: formula(random, part[0], depth - 1), pattern)


def from_the_grammar(random):
    extras = {
        "start": random.choice(["base_date", "base_date - 3", formula(random, "D", 1)]),
        "end": random.choice(["base_date + 3", formula(random, "D", 1)]),
        "before": formula(random, "N", 0),
        "when": formula(random, "C", 1),
        "every": random.choice(["month_end", "rising"]),
        "fallback": random.choice(["empty", formula(random, "N", 1)]),
        "round": "2",
    }
    tree = yaml.load(FRAME, yaml.BaseLoader)
    tree["formulas"]["y"] = {
        "formula": formula(random, depth=random.randint(0, 2)),
        **dict(random.sample(sorted(extras.items()), random.randint(0, 2))),
    }
    tree["formulas"]["level"] = {"start": "base_date", "first": "PRICE", "then": formula(random)}
    if random.random() < 0.2:
        message = f"{{{formula(random, random.choice('NCDT'), 1)}}}"
        tree["checks"] = {"odd": {"warn_if": formula(random, "C", 1), "message": message}}
    if random.random() < 0.2:
        tree["tables"] = {"odd": {"columns": {"z": formula(random, random.choice("NCDT"), 1)}}}
    return yaml.dump(tree, Dumper=PlainDumper, sort_keys=False).encode()

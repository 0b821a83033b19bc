"""Run the named benchmarks, or all, and print the table that docs/performance.md holds."""

import importlib
import sys

ALL = [
    "single",
    "commands",
    "universe",
    "reading",
    "explaining",
    "reporting",
    "publishing",
    "intraday",
    "batches",
]

print("| Measure | Result | Target |\n|---|--:|--:|")
for name in sys.argv[1:] or ALL:
    for what, figure, target in importlib.import_module(f"benchmarks.{name}").measure():
        shown = f"{figure:,.0f}" if figure >= 100 else f"{figure:.2f}"
        print(f"| {what} | {shown} | {target.replace('<=', '≤').replace('>=', '≥')} |", flush=True)

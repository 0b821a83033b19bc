"""The folder of a sweep or a simulation, which appears whole or not at all."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from specrun.engine import Result
from specrun.record.columnar import Values, arrow_table, write_columns
from specrun.record.folders import replacing_folder, write_manifest
from specrun.record.inputs import describe_table
from specrun.record.writing import write_spec
from specrun.scenarios.gathering import Gathered, gather, quantile_table, table_of
from specrun.scenarios.simulating import Simulation
from specrun.scenarios.sweeping import Sweep
from specrun.scenarios.work import Outcome
from specrun.views.summary import stand_in_note

Outcomes = Generator[Outcome, None, None]


@contextmanager
def _parquet(path: Path) -> Iterator[Callable[[Sequence[tuple[str, Values]]], None]]:
    """A file that grows a batch at a time."""
    import pyarrow.parquet

    with ExitStack() as stack:
        writers: list[Any] = []

        def append(columns: Sequence[tuple[str, Values]]) -> None:
            table = arrow_table(columns)
            if not writers:
                options = {"compression": "zstd", "use_dictionary": table.column_names[:2]}
                writers.append(
                    stack.enter_context(
                        pyarrow.parquet.ParquetWriter(path, table.schema, **options)
                    )
                )
            writers[0].write_table(table)

        yield append


def _level_rows(heading: str, outcome: Outcome) -> list[tuple[str, Values]]:
    sound = {
        outcome.start + place + 1: found for place, found in enumerate(outcome.levels) if found
    }
    dates, levels = ([found[part] for found in sound.values()] for part in (0, 1))
    numbers = np.repeat(np.array(list(sound), dtype=np.int32), list(map(len, dates)))
    dated = np.concatenate([np.empty(0, "datetime64[D]"), *dates])
    return [(heading, numbers), ("date", dated), ("level", np.concatenate([np.empty(0), *levels]))]


def _input_rows(simulation: Simulation, outcome: Outcome) -> list[tuple[str, Values]]:
    size = len(outcome.levels)
    paths = simulation.paths(simulation.batch(outcome.start, size))
    numbers = np.arange(outcome.start + 1, outcome.start + size + 1, dtype=np.int32)
    head = [
        ("path", np.repeat(numbers, simulation.days)),
        ("date", np.tile(simulation.dates[1:], size)),
    ]
    return [*head, *((name, values.T.ravel()) for name, values in paths.items())]


def write_sweep(sweep: Sweep, outcomes: Outcomes, folder: Path) -> Gathered:
    from specrun.views.pages.batch import sweep_page

    synthetic = sweep.data.market.synthetic
    with replacing_folder(folder, "sweep", synthetic) as staging:
        with _parquet(staging / "levels.parquet") as levels:
            gathered = gather(
                sweep,
                outcomes,
                lambda o: levels(_level_rows("variant", o)) if sweep.with_levels else None,
            )
        write_columns(staging / "sweep.csv", table_of(sweep, gathered))
        parameters: Any = sweep.variants.rows(0, sweep.count)
        page = sweep_page(
            _title(sweep), synthetic, parameters, gathered.figures, _notes(sweep.inputs)
        )
        (staging / "sweep.html").write_text(page, encoding="utf-8")
        _manifest(
            staging,
            "sweep",
            sweep,
            {"swept": sweep.names, "variants": sweep.count, "failed": gathered.failures},
        )
    return gathered


def write_simulation(
    simulation: Simulation, outcomes: Outcomes, folder: Path, with_inputs: bool
) -> Gathered:
    from specrun.views.pages.batch import paths_page

    real, design, synthetic = simulation.real, simulation.design, simulation.data.market.synthetic
    with replacing_folder(folder, "simulation", synthetic) as staging:
        with (
            _parquet(staging / "levels.parquet") as levels,
            _parquet(staging / "inputs.parquet") as inputs,
        ):

            def write(outcome: Outcome) -> None:
                if design.with_levels:
                    levels(_level_rows("path", outcome))
                if with_inputs:
                    inputs(_input_rows(simulation, outcome))

            gathered = gather(simulation, outcomes, write)
        write_columns(staging / "paths.csv", table_of(simulation, gathered))
        write_columns(staging / "quantiles.csv", quantile_table(simulation, gathered))
        history, dates = (real.level_dates, real.levels), simulation.dates[simulation.quantile_days]
        notes = [simulation.origin(), *simulation.warnings, *_notes(real)]
        page = paths_page(
            _title(simulation),
            synthetic,
            history,
            dates,
            gathered.quantiles,
            gathered.figures,
            notes,
        )
        (staging / "paths.html").write_text(page, encoding="utf-8")
        facts = {
            "paths": design.count,
            "failed": gathered.failures,
            "seed": design.seed,
            "origin": simulation.origin(),
        }
        _manifest(
            staging,
            "simulation",
            simulation,
            {**facts, "last_real_date": str(dates[0]), "last_date": str(dates[-1])},
        )
    return gathered


def _title(work: Sweep | Simulation) -> str:
    return f"{work.plan.spec.symbol}: {work.plan.spec.name}"


def _notes(result: Result | None) -> list[str]:
    return list(filter(None, (stand_in_note(result), *result.warnings))) if result else []


def _manifest(folder: Path, kind: str, work: Sweep | Simulation, facts: Mapping[str, Any]) -> None:
    plan, market = work.plan, work.data.market
    common = {
        "symbol": plan.spec.symbol,
        "set": dict(plan.settings),
        "spec": write_spec(plan.spec, folder, "spec"),
        "inputs": {name: describe_table(table) for name, table in market.tables.items()},
    }
    write_manifest(folder, kind, market.synthetic, {**common, **facts})

"""A plan as one generated Python function that goes through the days, as a person would write it."""

from __future__ import annotations

import bisect
import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from types import TracebackType
from typing import Any, NoReturn

from specrun.engine.columns import EMPTY, Missing, as_list
from specrun.engine.frame import Frame
from specrun.engine.lowering import Lowering
from specrun.engine.state import State
from specrun.formula.base import Node, Type
from specrun.formula.builtins import LIBRARY
from specrun.formula.tree import (
    Element,
    Elements,
    Events,
    Fallback,
    Logic,
    Only,
    Peers,
    Read,
    Seek,
    Var,
    Variable,
    free_variables,
    unopened,
)
from specrun.graph import Cell
from specrun.graph.facts import Floats

FILE_NAME = "<specrun program>"

# After this many days from the base date, most formulas have left their first cases behind.
_SETTLING_DAYS = 10


class NothingFound(ArithmeticError):
    pass


class CheckFailed(Exception):
    pass


def _missing() -> NoReturn:
    raise Missing


def _peers(row: Sequence[Any]) -> dict[Any, list[int]]:
    groups = defaultdict(list)
    for element, value in enumerate(row):
        if value is not EMPTY:
            groups[value].append(element)
    return groups


_GLOBALS = {
    **LIBRARY,
    "EMPTY": EMPTY,
    "NothingFound": NothingFound,
    "CheckFailed": CheckFailed,
    "missing": _missing,
    "peers": _peers,
    "not_false": lambda row: [element for element, value in enumerate(row) if value is not False],
}


class PythonLowering(Lowering):
    """Values live in the lists of a State, and a failure raises."""

    def __init__(self, frame: Frame) -> None:
        super().__init__(frame)
        self.today: dict[str, str] = {}  # the variables that hold today's values
        self._supplies: dict[Any, tuple[str, Callable[[State], Any]]] = {}

    def supplied(self, what: Any, supply: Callable[[State], Any]) -> str:
        """The local variable for something that the function takes from its State."""
        return self._supplies.setdefault(what, (f"a{len(self._supplies)}", supply))[0]

    def series(self, key: str) -> str:
        return self.supplied(key, lambda state: state[key])

    def compile(
        self, arguments: Sequence[str] = ()
    ) -> tuple[Callable[[State], Callable[..., Any]], list[str]]:
        """What has been written, as a function to be given a State; and its lines."""
        names = "".join(f"{name}, " for name, _ in self._supplies.values())
        body = [f" {line}" for line in self.out.text().splitlines()]
        lines = [f"def run({names}dates, {', '.join(arguments)}):", *body, " pass"]
        namespace = dict(_GLOBALS)
        exec(compile("\n".join(lines), FILE_NAME, "exec"), namespace)
        function, supplies, dates = (
            namespace["run"],
            [s for _, s in self._supplies.values()],
            self.facts.dates,
        )

        def given(state: State) -> Callable[..., Any]:
            taken = [supply(state) for supply in supplies]
            return lambda *values: function(*taken, dates, *values)

        return given, lines

    def _row(self, key: str, day: str) -> str:
        return self.today[key] if day == "t" and key in self.today else f"{self.series(key)}[{day}]"

    def _held(self, node: Node, day: str) -> str:
        row = self._row(node.tag, day)
        return f"{row}[{self.value(node.args[1])}]" if node.args[1:] else row

    def load(self, node: Node, day: str, checked: bool) -> str:
        held = self._held(node, day)
        if not checked:
            return held
        return f"(True if {held} else False)" if node.type is Type.CONDITION else f"(+{held})"

    def is_there(self, node: Node, day: str) -> str:
        return f"({self._held(node, day)} is not EMPTY)"

    def nearest_days(self, key: str, forward: bool = False) -> str:
        return self.supplied((key, forward), lambda state: state.nearest(key, forward))

    def nearest(self, key: str, forward: bool, day: str) -> str:
        return f"(+{self.nearest_days(key, forward)}[{day}])"

    def within(self, day: str, last: str) -> str:
        day = self.out.keep(day)
        return f"({day} if 0 <= {day} <= {last} else missing())"

    def table(self, node: Node, values: Floats) -> str:
        if (node,) not in self._supplies:
            listed = as_list(values, node.type)
            self.supplied((node,), lambda _: listed)
        return f"{self._supplies[node,][0]}[t]"

    def nothing_found(self) -> str:
        return "raise NothingFound"

    def other(self, node: Node) -> str:
        if isinstance(node, Element):
            return str(self.frame.elements[node.tag[0]].index(node.tag[1]))
        return "EMPTY"

    def _once(self, variables: Collection[Variable], write: Callable[[], str]) -> str:
        """A value that the innermost loops do not change is worked out once, when first needed."""
        level = max((i for i, (v, _) in enumerate(self.loops) if v in variables), default=0)
        if level >= len(self.loops) - 1:
            return write()
        name, outer = self.out.fresh("c"), self.loops
        outer[level][1].append(f"{name} = None")
        with self.out.under(f"if {name} is None"):
            self.out.line(f"{name} = {write()}")
        return name

    def reduce(self, node: Node) -> str:
        if len(self.loops) < 2:
            return super().reduce(node)
        return self._once(free_variables(node), lambda: super(PythonLowering, self).reduce(node))

    def iterable(self, each: Node) -> str:
        variable, domain, body = each.args
        if isinstance(domain, Peers):
            read = domain.args[0]
            groups = self._once((), lambda: f"peers({self._row(read.tag, 't')})")
            return f"{groups}[{self.value(read)}]"
        if not isinstance(domain, Elements):
            return super().iterable(each)
        # The loop still tests each element; this only skips those that are sure to fail.
        test = unopened(body.args[0]) if isinstance(body, Only) else body
        test = unopened(test.args[0]) if isinstance(test, Logic) and test.tag == "and" else test
        is_own = (
            isinstance(test, Read)
            and isinstance(test.args[-1], Var)
            and test.args[-1].tag == variable.tag
        )
        if len(self.loops) > 1 and is_own and self.lag(test.args[0]) == 0:
            return self._once((), lambda: f"not_false({self._row(test.tag, 't')})")
        return f"range({len(self.frame.elements[domain.tag])})"


class Program:
    """The cells named in `keys`, or all, from day `first` to day `last`."""

    def __init__(
        self, frame: Frame, first: int, last: int, keys: Collection[str] | None = None
    ) -> None:
        self._lowering = lowering = PythonLowering(frame)
        needs = frame.timeline.needs
        self.cells = [
            cell
            for key, cell in frame.plan.cells.items()
            if (keys is None or key in keys) and needs.first.get(key, last + 1) <= last
        ]
        self._sought = {
            node.tag[0]
            for cell in frame.plan.cells.values()
            for node in cell.tree.walk()
            if isinstance(node, Seek | Events) and node.tag[0] not in lowering.facts.tables
        }
        settled = frame.timeline.base + _SETTLING_DAYS
        for low, end in itertools.pairwise(
            sorted({first, last + 1, min(max(settled, first), last + 1)})
        ):
            self._write_loop(low, end - 1)
        self.prepare, lines = lowering.compile()
        marks = [
            (number, line.strip())
            for number, line in enumerate(lines, 1)
            if line.lstrip().startswith("#")
        ]
        self._marks = [number for number, _ in marks], [int(line[1:]) for _, line in marks]

    def locate(self, traceback: TracebackType | None) -> tuple[Cell, int, int | None] | None:
        """The cell, day and element at which the generated code raised."""
        while traceback and traceback.tb_frame.f_code.co_filename != FILE_NAME:
            traceback = traceback.tb_next
        if traceback is None:
            return None
        lines, numbers = self._marks
        cell = self.cells[numbers[bisect.bisect(lines, traceback.tb_lineno) - 1]]
        variables = traceback.tb_frame.f_locals
        return cell, variables["t"], variables.get("e", 0) if cell.dimension else None

    def _write_loop(self, first: int, last: int) -> None:
        lowering, out = self._lowering, self._lowering.out
        needs = lowering.frame.timeline.needs
        lowering.today = {}
        with out.under(f"for t in range({first}, {last + 1})"):
            for number, cell in enumerate(self.cells):
                low, high = max(first, needs.first[cell.key]), min(last, needs.last[cell.key])
                if low > high:
                    continue
                out.line(f"#{number}")
                lowering.days = low, high
                if (low, high) == (first, last):
                    self._write_cell(cell, f"v{number}")
                    lowering.today[cell.key] = f"v{number}"
                else:
                    with out.under(f"if {low} <= t <= {high}"):
                        self._write_cell(cell, f"v{number}")
            out.line("pass")

    def _write_cell(self, cell: Cell, name: str) -> None:
        lowering, out = self._lowering, self._lowering.out
        lowering.loops = [(None, out.splice())]
        history = "" if cell.is_check else lowering.series(cell.key)
        if cell.every is None:
            self._write_elements(cell, name, history)
        else:
            with out.under(f"if {lowering.value(cell.every, False)}"):
                self._write_elements(cell, name, history)
            with out.under("else"):
                out.line(f"{history}[t] = {name} = {history}[t - 1]")
        if cell.key in self._sought:
            days = lowering.nearest_days(cell.key)
            out.line(f"{days}[t] = t if {name} is True else {days}[t - 1]")

    def _write_elements(self, cell: Cell, name: str, history: str) -> None:
        lowering, out = self._lowering, self._lowering.out
        if cell.variable is None:
            self._write_value(cell, f"{history}[t] = {name}", "None")
            return
        count = len(lowering.frame.elements[cell.dimension])
        lowering.variables[cell.variable] = "e"
        if history:
            out.line(f"{name} = [EMPTY] * {count}")
        with out.under(f"for e in range({count})"):
            lowering.loops.append((cell.variable, out.splice()))
            self._write_value(cell, f"{name}[e]", "e")
        if history:
            out.line(f"{history}[t] = {name}")

    def _write_value(self, cell: Cell, target: str, element: str) -> None:
        lowering, out = self._lowering, self._lowering.out
        where = f"({lowering.supplied(('key', cell.key), lambda _: cell.key)}, t, {element})"
        when, tree = cell.parts
        if when is not None and (cell.is_check or isinstance(tree, Fallback) or cell.dimension):
            with out.under(f"if {lowering.value(when, False)}"):
                self._write_tree(cell, tree, target, where)
            if not cell.is_check and not cell.dimension:
                with out.under("else"):
                    out.line(f"{target} = EMPTY")
        else:
            self._write_tree(cell, cell.tree, target, where)

    def _write_tree(self, cell: Cell, tree: Node, target: str, where: str) -> None:
        lowering, out = self._lowering, self._lowering.out
        if cell.role == "require":
            out.line(f"if not {lowering.value(tree, False)}: raise CheckFailed")
        elif cell.role == "warn":
            alerts = lowering.supplied(("alerts",), lambda state: state.alerts)
            out.line(f"if {lowering.value(tree, False)}: {alerts}.append({where})")
        elif isinstance(tree, Fallback):
            fallbacks = lowering.supplied(("fallbacks",), lambda state: state.fallbacks)
            with out.under("try"):
                value = out.keep(lowering.value(tree.args[0]))
                out.line(f"if {value} - {value}: raise OverflowError")
                out.line(f"{target} = {value}")
            with out.under("except (ArithmeticError, ValueError)"):
                out.line(f"{target} = {lowering.value(tree.args[1])}")
                out.line(f"{fallbacks}.append({where})")
        else:
            out.line(f"{target} = {lowering.value(tree)}")


def compile_tree(frame: Frame, tree: Node, day: int) -> Callable[[State], Callable[[], Any]]:
    """A tree without free variables, as a function that gives its value on one day."""
    lowering = PythonLowering(frame)
    lowering.days = day, day
    lowering.out.line(f"t = {day}")
    lowering.loops = [(None, lowering.out.splice())]
    lowering.out.line(f"return {lowering.value(tree)}")
    return lowering.compile()[0]

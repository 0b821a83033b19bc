"""A plan and a market into every formula's value on every day."""

from specrun.engine.columns import EMPTY, Column
from specrun.engine.frame import Frame, bind
from specrun.engine.requests import requests_of
from specrun.engine.result import Data, Result
from specrun.engine.run import calculate, evaluate
from specrun.engine.walker import Failure, Step, Walker

__all__ = [
    "EMPTY",
    "Column",
    "Data",
    "Failure",
    "Frame",
    "Result",
    "Step",
    "Walker",
    "bind",
    "calculate",
    "evaluate",
    "requests_of",
]

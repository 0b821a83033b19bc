"""How one value of a run came about, as a tree that goes down to parameters and input rows."""

from specrun.views.explain.tree import Explanation, explain

__all__ = ["Explanation", "explain"]

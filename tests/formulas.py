"""Random formulas, as text that both a spec and Python can read."""

from hypothesis import strategies as st

NUMBERS = st.sampled_from(["0.1", "2.0", "3.0", "0.7", "252.0", "1e-3", "1.5", "0.97", "2.675"])


def arithmetic(names, extra=lambda inner: st.nothing(), leaves=12):
    """Chains without brackets too, so that precedence and order are put to the test."""

    def larger(inner):
        return st.one_of(
            st.tuples(inner, st.sampled_from("+-*/"), inner).map(" ".join),
            st.tuples(inner, st.sampled_from("+-*/"), inner).map(" ".join),
            inner.map("({})".format),
            inner.map("-{}".format),
            inner.map("abs({})".format),
            inner.map("sqrt(abs({}))".format),
            st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner),
            extra(inner),
        )

    return st.recursive(st.sampled_from(names) | NUMBERS, larger, max_leaves=leaves)

"""Formula text into sympy expression trees, and the one definition of each built-in."""

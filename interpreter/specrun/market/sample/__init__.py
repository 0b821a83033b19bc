"""A synthetic market, made in memory from a fixed seed, on which a spec runs without any data."""

from specrun.market.sample.supply import sample_market

__all__ = ["sample_market"]

"""Each bundled index as an ordinary Python loop that shares no code with specrun.

The twins check the specs, and are the baseline for speed. In each, `prepare(folders, **parameters)`
reads clean CSV files and aligns them to the index's days, and `calculate(prepared)` returns "date"
and a list for each audit column, with None on the days on which it is not defined.
"""

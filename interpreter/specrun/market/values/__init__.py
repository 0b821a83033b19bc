"""Columns of cells as dates, numbers and text."""

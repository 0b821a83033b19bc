"""A run as people read it: summary, explanation, comparison, report and workbook."""

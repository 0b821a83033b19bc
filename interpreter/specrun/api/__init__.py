"""The thin front that Python programs and the command line share."""

"""Each kind of file or object as grids of cells, before any cell is given a meaning."""

"""Where the table lies in a grid, and its columns as a series, a panel or records."""

"""A run as one HTML page: its performance, its data, its methodology and its explanations."""

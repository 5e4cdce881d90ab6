"""Where the prices are in a grid, and whose they are."""

"""The portfolio problem: its inputs, limits, utility and spin encoding."""

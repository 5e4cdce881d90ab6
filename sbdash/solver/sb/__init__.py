"""Simulated Bifurcation: the paper's single run, and the ladder of one-bit rounds."""

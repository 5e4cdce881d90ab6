"""Simulated Bifurcation, the polish and the proof. Only this package imports numba."""

"""Prices and what is estimated from them: files, Yahoo, samples, saved datasets, μ and Σ."""

"""A bound on the best utility, and a branch-and-bound search that closes the gap to it."""

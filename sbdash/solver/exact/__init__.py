"""The proof: a Lagrangian bound, the relaxation that makes it tight, and branch and bound."""

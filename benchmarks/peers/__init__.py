"""Other solvers, each used as its own documentation suggests."""

"""The whole problem in the CPLEX LP format, for another solver to check."""

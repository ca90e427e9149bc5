"""Work with the global solver SCIP: for better designs, a bound, and a reason why nothing is feasible."""

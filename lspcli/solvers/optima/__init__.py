"""Sort what has been found into ties, ridges and local optima."""

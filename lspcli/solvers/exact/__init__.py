"""Solvers that prove their answer from the structure of the model."""

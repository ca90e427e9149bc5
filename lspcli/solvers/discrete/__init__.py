"""Propose values for discrete variables, and branches for steps and conditions."""

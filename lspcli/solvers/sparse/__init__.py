"""A local method whose cost grows with the number of terms, and not with the square of the variables."""

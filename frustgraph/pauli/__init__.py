"""Pauli strings, their sums, and their frustration graph."""

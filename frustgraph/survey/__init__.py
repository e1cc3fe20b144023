"""Censuses of graphs and disorder sweeps, on one machine or many."""

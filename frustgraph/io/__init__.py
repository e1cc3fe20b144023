"""Hamiltonian and graph files, a module per format."""

"""Charges, verdicts, spectra and modes of free fermions in disguise."""

"""Antennas: apertures, and reference patterns with their inverses."""

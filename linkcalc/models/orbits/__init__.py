"""Orbits and geometry: static, and between places that move."""

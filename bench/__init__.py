"""Run simulation studies."""

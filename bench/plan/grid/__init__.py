"""Expand a grid into settings, and keep their labels true."""

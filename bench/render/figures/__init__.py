"""Figures: `draw` arranges the panels, a module of `kinds` fills each, `save` writes them."""

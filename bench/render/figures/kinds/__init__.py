"""The kinds of figure. Each draws one panel."""

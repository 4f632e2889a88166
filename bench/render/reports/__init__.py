"""What a reader opens: the report of a run, the scorecard and the terminal's output."""

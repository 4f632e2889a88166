"""In: the record. Out: whether the present code still gives it, and a new one where it does not."""

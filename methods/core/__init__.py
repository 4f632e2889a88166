"""What the estimators share: base classes, families, tuning, folds, scaling and refitting."""

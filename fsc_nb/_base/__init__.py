"""What the estimators inherit: checks, saving, and filling a table."""

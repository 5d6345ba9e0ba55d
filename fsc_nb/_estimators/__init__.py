"""What the methods of the two estimators do."""

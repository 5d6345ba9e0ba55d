"""A method by name, run on a table of any size, and what its fit leaves."""

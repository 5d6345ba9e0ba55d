"""The measurements behind `nbs/results/`. Run them with `python -m experiments`."""

"""The private view of a pattern that `minimax` and `thinning` search on."""

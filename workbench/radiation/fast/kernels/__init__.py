"""Compiled loops. They take C-contiguous arrays, allocate nothing and run on one thread."""

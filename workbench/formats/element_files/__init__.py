"""Element patterns as solvers export them."""

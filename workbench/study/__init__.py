"""Studies: plan, execute, store and statistics."""

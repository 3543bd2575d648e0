"""Physics: arrays, patterns, exact metrics and fast kernels."""

"""Problems, optimizers, runs and results."""

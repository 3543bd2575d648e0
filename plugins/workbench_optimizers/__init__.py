"""The built-in optimizers: one module per method, each an ordinary plugin."""

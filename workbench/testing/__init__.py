"""The conformance checks for optimizers, as a function and as a suite for pytest."""

from workbench.testing.checks import Check, check_optimizer
from workbench.testing.suite import OptimizerSuite

__all__ = ["Check", "OptimizerSuite", "check_optimizer"]

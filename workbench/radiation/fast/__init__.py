"""The search's readings: patterns sampled sparsely, and interpolated where it matters."""

from workbench.radiation.fast.meter import FastMeter

__all__ = ["FastMeter"]

"""Speed, as ratios to baselines that run beside it. Start with `python -m benchmarks --help`."""

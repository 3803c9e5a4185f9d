"""The moments at which a recording changes. docs/methods.md states the rule; benchmarks/moments.py scores it."""

"""Data as people collect it, and the tools that they use for it."""

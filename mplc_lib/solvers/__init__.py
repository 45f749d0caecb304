"""Faster and better than the paper's methods, for the paper's own model."""

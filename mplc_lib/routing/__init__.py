"""Shortest paths to the sink, and a simulator that routes on them. Every method builds on this."""

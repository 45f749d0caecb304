"""Answers as pages for people to read."""

"""Answers for people to read: the report and the command line."""

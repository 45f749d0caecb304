"""Answers for people to read: a curve's summary and tables, the report and the command line."""

"""The version. The build reads it here, and a test holds CITATION.cff and CHANGELOG.md to it."""

__version__ = "0.4.0"

"""The curve when every battery also drains while its node does nothing."""

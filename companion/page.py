"""The names under which released notebooks import `mplc_lib.show.page`."""

from mplc_lib.show.page import listed, say, table

__all__ = ["listed", "say", "table"]

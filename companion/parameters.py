"""The name under which released notebooks import `mplc_lib.show.parameters`."""

from mplc_lib.show.parameters import published

__all__ = ["published"]

"""How to know a workbook or a zipped map by its first bytes, and how large one may be."""

from mplc_lib.errors import InputError
from mplc_lib.files.disk import MAX_MEGABYTES, MEGABYTE

_MAX_UNPACKED_MEGABYTES = 10 * MAX_MEGABYTES

# A signature is the bytes with which every file of a format begins.
ZIP_SIGNATURE = b"PK\x03\x04"
OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"


def check_unpacked_size(name: str, size: int) -> None:
    """Refuse the archive `name` if its `size` in bytes, once unpacked, is over the limit."""
    if size > _MAX_UNPACKED_MEGABYTES * MEGABYTE:
        raise InputError(f"{name} unpacks to more than the limit of {_MAX_UNPACKED_MEGABYTES} MB")

"""KML, KMZ, GPX, Shapefiles and GeoPackages, through pyogrio.

pyogrio uses GDAL, which can open a hundred other formats. Some of those point to further files or
to the network. So we first check what a file is, and then show GDAL only a copy of the file, in a
folder of its own.
"""

import io
import re
import struct
import tempfile
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from mplc_lib.errors import InputError, require
from mplc_lib.files.disk import read_bytes
from mplc_lib.wording import argument
from mplc_planner.files.archives import ZIP_SIGNATURE, check_unpacked_size
from mplc_planner.files.tables.records import Feature, from_features
from mplc_planner.files.tables.table import MAX_ROWS, Cells, Table

_BESIDE_A_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")
# A byte-order mark, declarations and comments may come before the root element of an XML file.
_XML_ROOT = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*){0,9}<(?:\w+:)?(kml|gpx)\b", re.DOTALL
)
# Near the top of a file, these words would make GDAL read the file as another format.
_OTHER_DRIVERS = re.compile(rb"OGRVRTDataSource|<OGRWFS|WFS_Capabilities|gdal_streamed_alg")
# GDAL's drivers add these fields to every feature, although nobody typed them.
_BOILERPLATE = ("tessellate", "extrude", "visibility", "drawOrder", "altitudeMode")

# These are the codes for two kinds of shape in the format called well-known binary.
_POINT = 1
_MULTIPOINT = 4
# GDAL sets this flag in the code of a shape that has heights. ISO adds 1000 or 3000 instead.
_HAS_Z = 0x8000_0000


class _MapFiles(NamedTuple):
    """The `suffix` of a map's main file, and the `contents` of all its files by their suffixes."""

    suffix: str
    contents: dict[str, bytes]


class _Layer(NamedTuple):
    features: list[Feature]
    crs: str | None


def is_gis_file(path: Path, content: bytes) -> bool:
    if content.startswith(ZIP_SIGNATURE):
        return path.suffix.lower() in (".kmz", ".zip")
    return _suffix_for(content) is not None


def _suffix_for(content: bytes) -> str | None:
    """The usual suffix of the map format that this content has, if it has such a format."""
    if content.startswith(b"\0\0\x27\x0a"):
        return ".shp"
    if content.startswith(b"SQLite format 3\0") and content[68:70] == b"GP":
        return ".gpkg"
    root = _XML_ROOT.match(content[:4096])
    if root:
        return f".{root[1].decode()}"
    return None


def from_gis_file(path: Path, content: bytes, layer: str | None) -> Table:
    """A table of the points in a map. The user may have chosen a `layer`."""
    pyogrio = require("pyogrio", "gis")
    if content.startswith(ZIP_SIGNATURE):
        files = _files_in_archive(path.name, content)
    else:
        files = _files_in_folder(path, content)
    _check_files(path.name, files)
    layers = _read_layers(pyogrio, path.name, files)
    chosen = _choose_layers(path.name, layers, layer, files.suffix)
    features = [feature for each in chosen for feature in each.features]
    crs = chosen[0].crs if chosen else None
    return from_features(path.name, features, crs, usually_degrees=False)


def _files_in_folder(path: Path, content: bytes) -> _MapFiles:
    """The file itself, and for a Shapefile also the files beside it that belong to it."""
    suffix = _suffix_for(content) or ""
    contents = {suffix: content}
    if suffix == ".shp":
        for ending in _BESIDE_A_SHAPEFILE:
            for spelling in (ending, ending.upper()):
                beside = path.with_suffix(spelling)
                if beside.is_file():
                    contents[ending] = read_bytes(beside)
    return _MapFiles(suffix, contents)


def _files_in_archive(name: str, content: bytes) -> _MapFiles:
    """The one KML file or Shapefile in a zip archive, with the files that belong to it."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = {
            Path(member.filename.lower()): member
            for member in archive.infolist()
            if "__MACOSX" not in member.filename
        }
        main = _main_file(name, list(members))
        companions = [main.with_suffix(ending) for ending in _BESIDE_A_SHAPEFILE]
        wanted = [path for path in (main, *companions) if path in members]
        check_unpacked_size(name, sum(members[path].file_size for path in wanted))
        contents = {path.suffix: archive.read(members[path]) for path in wanted}
    except (zipfile.BadZipFile, RuntimeError, OSError, zlib.error) as error:
        raise InputError(f"{name} is not a readable archive: {error}") from None
    return _MapFiles(main.suffix, contents)


def _main_file(name: str, paths: list[Path]) -> Path:
    """Which of the `paths` in the archive `name` is the map."""
    usual_in_kmz = Path("doc.kml")
    if usual_in_kmz in paths:
        return usual_in_kmz
    maps = [path for path in paths if path.suffix in (".kml", ".shp")]
    if len(maps) != 1:
        raise InputError(f"{name} must hold one .kml or one .shp file, not {len(maps)}")
    return maps[0]


def _check_files(name: str, files: _MapFiles) -> None:
    """Refuse a map that GDAL might take for another format, or that lacks some of its files."""
    main = files.contents[files.suffix]
    if _suffix_for(main) != files.suffix or _OTHER_DRIVERS.search(main[:8192]):
        raise InputError(f"{name} does not hold the format that its name says: export it again")
    if files.suffix == ".shp":
        missing = [ending for ending in (".dbf", ".shx") if ending not in files.contents]
        if missing:
            raise InputError(f"{name} needs its {' and '.join(missing)} in the same folder")


def _read_layers(pyogrio: Any, name: str, files: _MapFiles) -> dict[str, _Layer]:
    """Let GDAL read a copy of the files. Of a GPX file, we read only the waypoints."""
    # After an error GDAL may still hold the copy open, and Windows then refuses to delete the copy.
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as folder, warnings.catch_warnings(action="ignore"):
        for ending, content in files.contents.items():
            Path(folder, f"site{ending}").write_bytes(content)
        copy = str(Path(folder, f"site{files.suffix}"))
        layers = {}
        try:
            for layer, _ in pyogrio.list_layers(copy):
                if files.suffix != ".gpx" or layer == "waypoints":
                    layers[layer] = _read_layer(pyogrio, copy, layer)
        except (RuntimeError, ValueError) as error:
            cause = str(error).replace(copy, name)
            raise InputError(f"{name} is not a readable {files.suffix} file: {cause}") from None
    return layers


def _choose_layers(
    name: str, layers: dict[str, _Layer], chosen: str | None, suffix: str
) -> list[_Layer]:
    """The layer that the user has chosen, or else the layers that hold points."""
    if chosen in layers:
        return [layers[chosen]]
    with_points = [
        layer for layer in layers.values() if any(feature.place for feature in layer.features)
    ]
    # A KML file's layers are only its folders, so we can take them all together.
    is_ambiguous = len(with_points) > 1 and suffix != ".kml"
    if chosen is not None or is_ambiguous:
        raise InputError(
            f"{name} has the layers {', '.join(layers)}: choose one with {argument('sheet')}"
        )
    return with_points


def _read_layer(pyogrio: Any, copy: str, name: str) -> _Layer:
    about, _, shapes, arrays = pyogrio.raw.read(copy, layer=name, max_features=MAX_ROWS)
    columns = {
        field: _without_nan(array.tolist())
        for field, array in zip(about["fields"], arrays, strict=True)
        if field not in _BOILERPLATE
    }
    if copy.endswith(".kml") and "id" in columns and _has_unique_names(columns):
        # Nobody typed a placemark's XML id, so the names make better ids for the nodes.
        columns["placemark"] = columns.pop("id")

    features = []
    if shapes is not None:
        for at, shape in enumerate(shapes):
            properties = {
                field: cells[at] for field, cells in columns.items() if cells[at] is not None
            }
            features.append(Feature(properties, _place_of(shape)))
    return _Layer(features, about["crs"])


def _without_nan(values: Cells) -> Cells:
    """Make each NaN an empty cell. NaN is the only value that differs from itself."""
    return [None if value != value else value for value in values]


def _has_unique_names(columns: dict[str, Cells]) -> bool:
    """Whether every placemark of a KML file has a name of its own."""
    if "Name" not in columns:
        return False
    names = columns["Name"]
    return all(names) and len(set(names)) == len(names)


def _place_of(shape: bytes | None) -> tuple[float, ...] | None:
    """The place of a `Feature`, from its shape in well-known binary.

    Such a shape begins with one byte for its byte order and four bytes for its code. A point goes
    on with its coordinates. A multipoint goes on with four bytes that count its points, and then
    with each point as a shape of its own. We accept a multipoint that holds a single point.
    """
    if shape is None:
        return ()
    byte_order = "<" if shape[0] else ">"
    code, count = struct.unpack_from(f"{byte_order}II", shape, offset=1)
    kind = (code & ~_HAS_Z) % 1000
    if kind == _MULTIPOINT and count == 1:
        return _place_of(shape[9:])
    if kind != _POINT:
        return None
    has_z = code & _HAS_Z or code // 1000 in (1, 3)
    dimensions = 3 if has_z else 2
    return struct.unpack_from(f"{byte_order}{dimensions}d", shape, offset=5)

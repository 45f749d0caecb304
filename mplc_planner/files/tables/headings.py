"""What a column's heading says the column holds, and in which unit."""

import re
import unicodedata
from functools import lru_cache

from mplc_planner.model.cells import COULOMBS_IN_A_MILLIAMP_HOUR

# Each of these tables gives the size of its units in the unit that names the table.
METRES = {
    "m": 1.0,
    "cm": 0.01,
    "mm": 0.001,
    "km": 1000.0,
    "ft": 0.3048,
    "in": 0.0254,
    "usft": 1200 / 3937,
    "yd": 0.9144,
    "mi": 1609.344,
}
JOULES = {"j": 1.0, "kj": 1e3, "mj": 1e-3, "wh": 3600.0, "mwh": 3.6, "kwh": 3.6e6}
COULOMBS = {"mah": COULOMBS_IN_A_MILLIAMP_HOUR, "ah": 3600.0}

_UNIT_SPELLINGS = {
    "m": "metre metres meter meters",
    "j": "joule joules",
    "ft": "feet foot",
    "usft": "ftus usfeet usfoot sft surveyfeet ussurveyfeet ussurveyfoot ussurveyft",
    "yd": "yard yards",
    "mi": "mile miles",
    "deg": "degree degrees ° dd dms wgs84 decimal decimaldegrees",
    "rad": "radian radians",
    "v": "volt volts",
    "%": "percent pct",
}
_UNIT_OF = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words.split()}
_IDLE_UNITS = ("mw", "uw", "ma", "ua", "μw", "μa")
_UNITS = {*METRES, *JOULES, *COULOMBS, *_UNIT_SPELLINGS, *_UNIT_OF, *_IDLE_UNITS, "mv", "e7"}
# We never convert these units, but they help us to recognise a row of units.
_OTHER_UNITS = {"ratio", "fraction", "01", "0–1", "dbm", "s", "°c", "°f", "degc", "degf"}

# These are the headings that we know for each role, without their spaces and punctuation.
# Where several columns could be the id, the earliest spelling here wins.
SPELLINGS = {
    "id": "id nodeid moteid sensorid deviceid stationid physicalid node mote mac macaddress "
    "sensor device station name nodename label serial location site no nr deveui",
    "x": "x easting east",
    "y": "y northing north",
    "z": "z",
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "energy": "energy battery capacity batteryenergy batterycapacity charge joules",
    "voltage": "voltage volts batteryvoltage",
    "idle": "idle idlepower idlecurrent idledrain sleepcurrent",
    "mains": "mains mainspower mainspowered",
    "relay": "relay relays canrelay router",
    "sender": "sender source src from tx",
    "receiver": "receiver destination dst target to rx",
    "delivery": "delivery deliveryratio pdr prr probability",
    "spreading_factor": "sf spreadingfactor",
    "time": "time timestamp datetime date epoch t ts",
    "precision": "precision k level",
    "radius": "radius r",
}
ROLE_OF = {word: role for role, words in SPELLINGS.items() for word in words.split()}

# These words add nothing to a heading's meaning: `gps_latitude` is the latitude.
_FILLERS = re.compile(
    "location|loc|coordinate|coord|position|pos|utm|gps|initial|remaining|residual|measured"
)
_IN_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
# In a heading such as `eastingFt`, only a capital letter shows where the unit begins.
_BEFORE_A_JOINED_UNIT = re.compile(r"(?<=[a-zXYZ])(?=(Ft|Feet|Km|Cm|Mm|Percent|Pct|E7))")
_SIDES = "north|south|east|west|n|s|e|w"
_AXES = "latitude|longitude|lat|long|lon|lng"
_WITH_A_HEMISPHERE = re.compile(
    rf"(?P<before>{_SIDES})?(?P<axis>{_AXES})(?:deg)?(?P<after>{_SIDES})?"
)
_HEMISPHERE_AS_A_UNIT = re.compile(rf"(?:°|deg|degrees)?(?P<side>{_SIDES})")
_END_OF_A_LINK = re.compile(r"(?P<end>source|target)[._ ](?:id|name|ieee_?addr)", re.IGNORECASE)


def unit_name(text: str) -> str:
    """Our one spelling of a unit, however the text spells that unit."""
    unit = re.sub(r"^in\s+|[\s·._-]", "", text.strip())
    if unit == "MJ":
        return unit  # Only the capital tells a megajoule from a millijoule.
    unit = unit.lower()
    return _UNIT_OF.get(unit, unit)


def is_unit(cell: object) -> bool:
    if not isinstance(cell, str):
        return False
    unit = unit_name(cell.strip("()[] "))
    return unit in _UNITS or unit in _OTHER_UNITS


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str | None]:
    """What a heading names, as one word, and the heading's unit if it states one.

    `Battery (mAh)` and `battery_mah` both give `battery` and `mah`. The letter of a hemisphere
    takes the place of the unit, so `Lon (°W)` gives `lon` and `w`.
    """
    words, unit = _words_and_unit(heading)
    word = "".join(part for part in words if part != "in").lower()
    if word not in ROLE_OF:
        word = _FILLERS.sub("", word)

    angle = _WITH_A_HEMISPHERE.fullmatch(word)
    if not angle:
        return word, unit
    side = angle["before"] or angle["after"]
    side_in_unit = _HEMISPHERE_AS_A_UNIT.fullmatch(unit or "")
    if not side and side_in_unit:
        side = side_in_unit["side"]
    if side:
        return angle["axis"], side[0]
    return angle["axis"], unit


def _words_and_unit(heading: str) -> tuple[list[str], str | None]:
    """Separate a heading's words from its unit, which is in brackets or else at the end."""
    text = unicodedata.normalize("NFKC", heading).strip()
    brackets = _IN_BRACKETS.search(text)
    if brackets:
        outside = text.replace(brackets[0], " ")
        return _words(outside), unit_name(brackets[1])
    words = _words(text)
    # A unit may take up to three words, as `US survey feet` does.
    for count in (3, 2, 1):
        ending = "".join(words[-count:])
        if len(words) > count and ending.lower() in _UNITS:
            return words[:-count], unit_name(ending)
    return words, None


def _words(text: str) -> list[str]:
    """The runs of letters and digits in a text, and its percent signs."""
    spaced = _BEFORE_A_JOINED_UNIT.sub(" ", text)
    return re.findall(r"[^\W_]+|%", spaced)


def word_of(heading: str) -> str:
    """What a heading names, as one word and without the unit."""
    word, _ = split_heading(heading)
    return word


def last_word_of(heading: str) -> str:
    """What the last part of a nested key names: `location.latitude` gives `latitude`."""
    _, _, last_part = heading.rpartition(".")
    return word_of(last_part)


def names_a_time(heading: str) -> bool:
    """Whether a heading is that of a time. pandas renames a second `time` to `time.1`."""
    original = re.sub(r"\.\d+$", "", heading)
    return role_of(original) == "time" or word_of(original).startswith(("datetime", "timestamp"))


def role_of(heading: str) -> str | None:
    """The role of the column under this heading, if we know the heading.

    In a nested key, such as `location.latitude` or `source.id`, one part may show the role.
    """
    link = _END_OF_A_LINK.fullmatch(heading)
    if link:
        return ROLE_OF[link["end"].lower()]
    role = ROLE_OF.get(word_of(heading))
    if role or "." not in heading:
        return role
    role = ROLE_OF.get(last_word_of(heading))
    if role == "id" and heading.count(".") > 1:
        return None  # An id that is nested so deeply belongs to something other than the node.
    return role

"""Latitude and longitude to metres."""

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Floats, frozen_floats

# Within this distance of its centre, the projection stretches a link by less than 0.1%.
_MAX_KILOMETRES = 450


class Projection:
    """Metres east and north of the nodes' south-west corner, azimuthal equidistant on WGS 84."""

    def __init__(self, latitude: Floats, longitude: Floats) -> None:
        from pyproj import Proj

        # Medians are not led astray by one bad fix. Turning east of the first spans the date line.
        east = (longitude - longitude[0] + 180) % 360 - 180
        middle = float(longitude[0] + np.median(east))
        self._proj = Proj(
            proj="aeqd", lat_0=float(np.median(latitude)), lon_0=middle, ellps="WGS84"
        )
        self._corner = self._from_centre(latitude, longitude).min(axis=0)

    def _from_centre(self, latitude: Floats, longitude: Floats) -> Floats:
        return np.column_stack(self._proj(longitude.tolist(), latitude.tolist()))

    def project(self, latitude: Floats, longitude: Floats, names: list[str]) -> Floats:
        places = self._from_centre(latitude, longitude)
        near = np.linalg.norm(places, axis=1) <= _MAX_KILOMETRES * 1000
        if not near.all():
            raise InputError(
                f"{names[near.argmin()]} lies more than {_MAX_KILOMETRES} km from the nodes' "
                "centre: check its latitude and longitude"
            )
        return np.asarray(places - self._corner)

    def place(self, given: ArrayLike, what: str) -> Floats:
        """Latitude, longitude and perhaps z; or longitude first, where only that is near."""
        values = frozen_floats(what, given)
        if values.shape not in ((2,), (3,)):
            raise InputError(f"the nodes are in degrees, so {what} must be LATITUDE,LONGITUDE")
        try:
            flat = self.project(values[:1], values[1:2], [what])
        except InputError:
            flat = self.project(values[1:2], values[:1], [f"{what}, as LATITUDE,LONGITUDE,"])
        return np.concatenate([flat[0], values[2:]])

    def describe(self) -> str:
        longitude, latitude = self._proj(self._corner[0], self._corner[1], inverse=True)
        corner = f"latitude {latitude:.6f}, longitude {longitude:.6f}"
        return f"Degrees became metres east and north of {corner}."

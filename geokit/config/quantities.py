"""The ranges and spellings of quantities that many sections have."""

from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
)

from geokit.config.section import written
from geokit.errors import InputError
from geokit.inputs.features.coordinates import parse_angle
from geokit.propagation.model import HIGHEST_HEIGHT_M, LOWEST_HEIGHT_M

Height = Annotated[float, Field(ge=LOWEST_HEIGHT_M, le=HIGHEST_HEIGHT_M)]
Positive = Annotated[float, Field(gt=0, le=1e6)]
Level = Annotated[float, Field(ge=-400, le=200)]


@written("number", "text")
def _spelt_angle(angle: Any, info: ValidationInfo) -> Any:
    try:
        return parse_angle(angle, str(info.field_name)) if isinstance(angle, str) else angle
    except InputError as error:
        raise ValueError(f'is "{angle}", which {error}.') from None


Latitude = Annotated[float, Field(ge=-90, le=90), BeforeValidator(_spelt_angle)]
Longitude = Annotated[float, Field(ge=-180, le=180), BeforeValidator(_spelt_angle)]

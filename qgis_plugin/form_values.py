"""What the user has entered in a form, as the keys of a study."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)

from .inputs import require_every_row, terrain_keys, write_features
from .parameters import Field, is_blank, plain_value
from .places import degrees_of

INPUTS = "inputs"


@dataclass(frozen=True)
class FormValues:
    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback

    def keys(self, fields: list[Field], folder: Path) -> dict[str, Any]:
        """Layers are copied into `folder`. A default is left out: a model may refuse its key."""
        keys: dict[str, Any] = {}
        for field in fields:
            try:
                own = self._keys_of(field, folder)
            except ValueError as error:
                raise QgsProcessingException(f'Check "{field["label"]}". {error}') from None
            if own.keys() & keys.keys():
                raise QgsProcessingException(
                    f'Check "{field["label"]}". A layer is chosen for it too. Keep one.'
                )
            keys |= own
        return keys

    def text(self, name: str) -> str:
        return str(self.algorithm.parameterAsString(self.parameters, name, self.context))

    def place(self, name: str) -> dict[str, float]:
        label = self.algorithm.parameterDefinition(name).description()
        try:
            place = degrees_of(self._given(name), self.context)
        except ValueError as error:
            raise QgsProcessingException(f'Check "{label}". {error}') from None
        self.feedback.pushInfo(
            f"{label}: latitude {place['latitude']:.6f}°, longitude {place['longitude']:.6f}°"
        )
        return place

    def _given(self, name: str) -> Any:
        given = self.parameters.get(name)
        if not isinstance(given, QgsProperty):
            return given
        # QGIS would put the default in place of an expression that fails.
        value, is_sound = given.value(self.context.expressionContext())
        if not is_sound or value is None or value == NULL:
            raise ValueError(
                f"The expression {given.asExpression()} gives no value. Correct it. To leave the "
                "field empty, it must give ''."
            )
        return value

    def _keys_of(self, field: Field, folder: Path) -> dict[str, Any]:
        name, key, kind = field["name"], field["key"], field["kind"]
        given, asked = self._given(name), (self.parameters, name, self.context)
        if is_blank(given):
            return {}
        if kind == "place":
            return {f"{key}.{axis}": degrees for axis, degrees in self.place(name).items()}
        if kind == "features":
            if (source := self.algorithm.parameterAsSource(*asked)) is None:
                raise ValueError("The layer cannot be opened.")
            layer = self._layer(name)
            if layer is not None and not getattr(given, "selectedFeaturesOnly", False):
                require_every_row(layer)
            (folder / INPUTS).mkdir(exist_ok=True)
            stem = folder / INPUTS / name.lower()
            file = write_features(source, layer, stem, self.context, self.feedback)
            return {key: f"{INPUTS}/{file.name}"}
        if kind == "terrain":
            if (layer := self.algorithm.parameterAsRasterLayer(*asked)) is None:
                raise ValueError("The layer cannot be opened.")
            return terrain_keys(layer, folder / INPUTS, self.context)
        if kind == "field":
            return {key: self.text(name)}
        if kind == "boolean":
            value = self.algorithm.parameterAsBoolean(*asked)
        else:
            value = plain_value(field, given)
        return {} if value == field["default"] else {key: value}

    def _layer(self, name: str) -> QgsVectorLayer | None:
        given = self.parameters[name]
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            source = given.source.valueAsString(self.context.expressionContext())[0]
            return QgsProcessingUtils.mapLayerFromString(source, self.context)
        return self.algorithm.parameterAsVectorLayer(self.parameters, name, self.context)

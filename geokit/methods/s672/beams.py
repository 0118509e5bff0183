"""The beam that a study of S.672 describes, with its settings and notices."""

import math

import geopandas as gpd
import shapely

from geokit.antennas.lobes import wavelengths
from geokit.antennas.satellites import SHAPED_REFLECTOR_K2, Model2Reflector, Reflector
from geokit.errors import InputError
from geokit.geo.plane import WGS84, name_position
from geokit.geo.polygons import repair
from geokit.interference.itu.s672 import MODEL_2, BeamFrame, ShapedBeam, SingleFeedBeam
from geokit.methods.s672.config import BeamSection, SatelliteSection, ShapedBeamSection
from geokit.result import Layer, Notice
from geokit.result.provenance import Provenance
from geokit.scenario.loading import load_shape

_MODEL_2_FLOOR = Notice(
    "s672-model-2",
    "The envelope is the second model of Annex 1, §2.4.2, which is a reference pattern and not the "
    "design objective. Its side lobes stop falling at the 3 dBi of equation (14).",
)


def _aim(frame: BeamFrame, latitude: float, longitude: float) -> tuple[float, float]:
    if frame.sight(latitude, longitude).elevation_deg < 0:
        raise InputError(
            f"The beam is aimed at {name_position(latitude, longitude, 1)}, which is beyond "
            "the satellite's horizon. Check both longitudes: west is negative."
        )
    return latitude, longitude


def single_feed_beam(
    section: BeamSection, satellite: SatelliteSection, provenance: Provenance
) -> tuple[SingleFeedBeam, Layer]:
    """The beam, and a layer of its aim point."""
    frame = BeamFrame(satellite.longitude)
    minor_deg = section.minor_beamwidth_deg or section.beamwidth_deg
    beam = SingleFeedBeam(
        satellite=frame,
        aim=_aim(frame, section.latitude, section.longitude),
        peak_gain_dbi=section.gain_dbi,
        major_deg=section.beamwidth_deg,
        minor_deg=minor_deg,
        orientation_deg=section.orientation_deg or 0,
        side_lobe_db=section.side_lobe_db,
        form=section.form,
        pointing_error_deg=satellite.pointing_error_deg,
    )
    provenance.settings["Beam"] = (
        f"{section.beamwidth_deg:g}° × {minor_deg:g}°, {section.gain_dbi:g} dBi, side lobes at "
        f"{section.side_lobe_db} dB ({section.form})"
    )
    provenance.assume(
        Notice(
            "s672-main-lobe-extended",
            "The envelope of S.672 starts at the 3 dB point. Its parabola is extended to the axis.",
        )
    )
    if section.form == MODEL_2:
        provenance.assume(_MODEL_2_FLOOR)
    if section.side_lobe_db == -25 and section.form == "recommends-1":
        provenance.assume(
            Notice(
                "s672-side-lobe-step",
                "Table 1's 2.58 is used as printed, so the gain steps down to the side lobes, "
                "by 5 dB for a circular beam. Annex 1 has 2.88, and no step.",
            )
        )
    usual_dbi = 10 * math.log10(27_000 / (section.beamwidth_deg * minor_deg))
    if abs(section.gain_dbi - usual_dbi) > 3:
        provenance.warn(
            Notice(
                "s672-gain-beamwidth-disagree",
                f"A beam of this width has a gain of about {usual_dbi:.0f} dBi, but the study "
                f"gives {section.gain_dbi:g} dBi.",
                "Check that the widths are the full 3 dB widths.",
            )
        )
    point = shapely.Point(section.longitude, section.latitude)
    features = gpd.GeoDataFrame({"name": ["Aim point"]}, geometry=[point], crs=WGS84)
    return beam, Layer(features=features, title="Aim point", kind="station")


def shaped_beam(
    section: ShapedBeamSection,
    satellite: SatelliteSection,
    in_view: shapely.Geometry,
    provenance: Provenance,
) -> tuple[ShapedBeam, Layer]:
    """The beam, and a layer of the part of its coverage that is `in_view`."""
    frame, aim = BeamFrame(satellite.longitude), None
    whole = load_shape(section.coverage, provenance)
    if (area := repair(whole.intersection(in_view))).is_empty:
        raise InputError("The satellite sees none of the coverage. Check its longitude.")
    if not in_view.covers(whole):
        provenance.warn(
            Notice(
                "s672-coverage-beyond-horizon",
                "The part of the coverage beyond the horizon is left out.",
            )
        )
    if section.latitude is not None and section.longitude is not None:
        aim = _aim(frame, section.latitude, section.longitude)
    reflector = _reflector(section, provenance)
    beam = ShapedBeam(
        frame, area, reflector, section.edge_gain_dbi, aim, satellite.pointing_error_deg
    )
    delta, scan = beam.edge_ratios
    antenna_class = "B" if beam.class_b else "A"
    provenance.settings["Beam"] = (
        f"Shaped, class {antenna_class}, {section.edge_gain_dbi:g} dBi at the edge, with "
        f"beamlets of {reflector.beamlet_deg:.2f}°; δ up to {delta.max():.1f}, "
        f"S {scan.max():.1f}"
    )
    provenance.assume(
        Notice(
            "s672-shaped-beam-gain",
            "S.672 gives no gain inside the coverage, which is rounded as in Annex 2. "
            "There it is the equivalent peak, 3 dB over the edge's. Outside, each place takes "
            "the scan ratios of the nearest point on the edge, and the gain stops at "
            f"{reflector.floor_dbi:g} dBi.",
        )
    )
    is_model_2 = isinstance(reflector, Model2Reflector)
    if not (beam.class_b or is_model_2) and ((delta > 3.5) & (scan < 5)).any():
        provenance.assume(
            Notice(
                "s672-no-objective",
                "Where δ is over 3.5 and S under 5, there is no objective. Annex 1, §2.6, is used.",
            )
        )
    scanned = is_model_2 or beam.class_b or delta.max() > 3.5
    if (
        scanned
        and reflector.focal_ratio
        and (reflector.wavelengths > 120 or scan.max() > 13 or abs(reflector.focal_ratio - 1) > 0.3)
    ):
        provenance.warn(
            Notice(
                "s672-scan-out-of-range",
                "The roll-off of scanned beams was fitted up to 120 wavelengths and an S of "
                "13, with F/D from 0.7 to 1.3. This antenna is outside those.",
            )
        )
    features = gpd.GeoDataFrame({"name": ["Coverage"]}, geometry=[area], crs=WGS84)
    return beam, Layer(features=features, title="Coverage", kind="outline")


def _reflector(section: ShapedBeamSection, provenance: Provenance) -> Reflector | Model2Reflector:
    size, focal_m = wavelengths(section.diameter_m, section.frequency_ghz), section.focal_length_m
    if section.form == "recommends-2":
        assert focal_m is not None
        assert section.offset_m is not None
        return Reflector(
            wavelengths=size,
            focal_ratio=focal_m / section.diameter_m,
            parent_focal_ratio=focal_m / (2 * (section.diameter_m + section.offset_m)),
        )
    usual_k2 = 1.0 if section.form == MODEL_2 else SHAPED_REFLECTOR_K2
    k1, k2 = section.roll_off_factor or 1.0, section.side_lobe_factor or usual_k2
    provenance.settings["Envelope"] = f"{section.form}, with K1 = {k1:g} and K2 = {k2:g}"
    provenance.assume(_MODEL_2_FLOOR)
    if k1 > 1 or k2 > usual_k2:
        provenance.warn(
            Notice(
                "s672-improvement-factors",
                f"The factors K1 = {k1:g} and K2 = {k2:g} give less gain outside the coverage than "
                f"Annex 1's present values of 1 and {usual_k2:g}.",
                "Check that the antenna's measured pattern supports them.",
            )
        )
    focal_ratio = None if focal_m is None else focal_m / section.diameter_m
    return Model2Reflector(wavelengths=size, focal_ratio=focal_ratio, k1=k1, k2=k2)

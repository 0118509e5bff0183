"""Which study keys each algorithm's form shows, and which outputs it declares."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from geokit.export.wording import split_name
from geokit.methods.loss.config import COVERAGE_PERCENT
from geokit.plugin.fields import Entry, Features, Field, Place, Terrain, fields_of
from geokit.schema.keys import keys_of, study_types


@dataclass(frozen=True, kw_only=True)
class Form:
    """One algorithm.

    Attributes:
        layers, rasters, numbers: The result's parts that are outputs of their own, for a model.
        fixed: Keys that the study has unless a field gives another value.
        defaults: Those that differ from the schema's, by `fixed` or by the method's own rule.
        example: A line for the box of further keys.
    """

    name: str
    title: str
    method: str
    question: str
    main: tuple[Entry, ...]
    advanced: tuple[Entry, ...]
    example: str
    layers: tuple[str, ...] = ()
    rasters: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()
    fixed: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)
    is_path: bool = False


def _keys(table: str, names: str) -> tuple[str, ...]:
    return tuple(f"{table}.{name}" for name in names.split())


_SITE = (Place("site"), "site.height_m", Terrain())
_GRID = _keys("grid", "radius_km cell_m")
_CLIMATE = _keys("propagation", "delta_n n0 polarization")
_MORE = ("title", "terrain.step_m", *_CLIMATE)
_MORE_AT_SITE = ("site.name", *_MORE, "grid.cell_value")
_MODEL = _keys("propagation", "model time_percent")
_ANTENNA = ("gain", "pattern", "azimuth")
_TRANSMITTER = ("name", "height", "frequency", "bandwidth", "eirp", *_ANTENNA, "downtilt")
_RECEIVER = ("name", "height", "frequency", "bandwidth", *_ANTENNA, "elevation")
_CRITERIA = _keys("criteria", "long_term_max_i_over_n_db short_term_max_i_over_n_db")
_MASK = _keys("emission", "mask_offset_percent mask_db")
_COUNTRIES = Features("borders.countries", "polygon", fields=("name_column",))

FORMS = (
    Form(
        name="loss",
        title="Path loss",
        method="loss",
        question="What is the path loss around a site?",
        main=(
            *_SITE,
            *_GRID,
            "propagation.frequency_ghz",
            *_MODEL,
            *_keys("loss", "height_m contours_db"),
        ),
        advanced=(*_MORE_AT_SITE, "loss.site_transmits", "propagation.location_percent"),
        example='terrain.zones = "inland"',
        layers=("contours",),
        rasters=("path_loss",),
        numbers=("min_loss_db", "max_loss_db"),
    ),
    Form(
        name="coverage",
        title="Coverage of a transmitter",
        method="loss",
        question="What area and population does a transmitter cover?",
        main=(
            *_SITE,
            *_GRID,
            "propagation.frequency_ghz",
            *_MODEL,
            "loss.height_m",
            *_keys("coverage", "erp_w field_dbuv_per_m"),
            Features("population.source", fields=("column",)),
        ),
        advanced=(
            *_keys("coverage", "eirp_dbw power_dbw receiver_gain_dbi"),
            *_keys("coverage.antenna", "pattern gain_dbi azimuth_deg downtilt_deg"),
            "propagation.location_percent",
            *_MORE_AT_SITE,
        ),
        example='terrain.zones = "inland"',
        layers=("coverage",),
        rasters=("field_strength", "received_power"),
        # With no table [coverage], the study would map the path loss for 10 % of the time.
        fixed={"propagation.model": "P.1812", "coverage.antenna.pattern": "isotropic"},
        defaults={"propagation.model": "P.1812", "propagation.time_percent": COVERAGE_PERCENT},
    ),
    Form(
        name="path",
        title="Profile of a path",
        method="loss",
        question="What lies between a site and one place, and what is the loss by each mechanism?",
        main=(
            *_SITE,
            "loss.height_m",
            "loss.site_transmits",
            "propagation.frequency_ghz",
            *_MODEL,
            "propagation.compare",
        ),
        advanced=("site.name", *_MORE),
        example='terrain.zones = "inland"',
        numbers=("loss_db",),
        fixed={"grid.radius_km": 1, "grid.cell_m": 100},
        is_path=True,
    ),
    Form(
        name="separation",
        title="Separation distance",
        method="separation",
        question="How far must one interferer keep from a site?",
        main=(
            *_SITE,
            *_GRID,
            *_keys("victim", "frequency_ghz observation"),
            *_keys("interferer", "eirp_dbw_per_mhz height_m"),
            Features("planned_sites.source", columns=("name", "height")),
        ),
        advanced=(
            *_keys("victim", "from_ghz to_ghz threshold_dbw_per_mhz max_i_over_n_db"),
            *_keys("victim", "noise_temperature_k bandwidth_mhz gain_dbi"),
            *_keys("interferer", "name eirp_dbw bandwidth_mhz field_dbuv_per_m"),
            *_keys("interferer", "field_distance_m field_bandwidth_mhz"),
            Features("lines.source", "line"),
            "lines.per_km",
            *_MODEL,
            "site.name",
            *_MORE,
        ),
        example="victim.integration_s = 3600",
        layers=("zone", "planned_sites"),
        rasters=("margin",),
        numbers=("separation_km",),
    ),
    Form(
        name="exclusion_zone",
        title="Exclusion zone of a radio telescope (F.1766)",
        method="F.1766",
        question="What exclusion zone keeps a radio telescope's data loss within its criterion?",
        main=(
            *_SITE,
            *_GRID,
            "propagation.frequency_ghz",
            "telescope.diameter_m",
            "protection.observation",
            *_keys("network", "height_m aeirp_dbw_per_mhz block_km"),
            Features("network.area", "polygon"),
        ),
        advanced=(
            Features("network.stations.source", columns=_TRANSMITTER),
            *_keys("network", "name eirp_dbw_per_mhz stations_per_km2 out_of_band_db deployed"),
            Features("population.source", fields=("column",)),
            *_keys("protection", "threshold_dbw_per_mhz max_percent"),
            *_keys("telescope", "pattern min_elevation_deg"),
            *_MODEL,
            *_MORE_AT_SITE,
            "seed",
        ),
        example="monte_carlo.max_batches = 100",
        layers=("exclusion_zone",),
        rasters=("path_loss",),
        numbers=("zone_loss_db", "zone_area_km2"),
    ),
    Form(
        name="imt_network",
        title="5G network against a receiver (M.2101)",
        method="M.2101",
        question="Does a 5G network meet the protection criteria of a receiver?",
        main=(
            *_SITE,
            *_GRID,
            *_keys("victim", "frequency_ghz bandwidth_mhz noise_temperature_k"),
            *_keys("victim", "long_term_max_i_over_n_db long_term_percent"),
            *_keys("victim.antenna", "pattern diameter_m satellite_longitude_deg"),
            "network.preset",
            Features("network.stations.source", columns=_TRANSMITTER),
        ),
        advanced=(
            *_keys("victim", "kind short_term_max_i_over_n_db short_term_percent"),
            *_keys("victim", "acs_db shielding_loss_db"),
            *_keys("victim.antenna", "gain_dbi azimuth_deg elevation_deg"),
            Features("network.area", "polygon"),
            *_keys("network", "sectors_per_km2 frequency_ghz aclr_db user_equipment"),
            "propagation.model",
            *_MORE_AT_SITE,
            "seed",
        ),
        example='mitigation.rule = "equal-shares"',
        layers=("sectors", "zone"),
    ),
    Form(
        name="coordination",
        title="Coordination of station lists",
        method="coordination",
        question="Which transmitters of a list exceed a protection criterion?",
        main=(
            Features("transmitters.source", columns=_TRANSMITTER),
            Features("receivers.source", columns=_RECEIVER),
            Terrain(),
            *_GRID,
            *_MODEL,
            *_CRITERIA,
            *_keys("criteria", "short_term_percent noise_temperature_k"),
        ),
        advanced=(
            *_MASK,
            "emission.aclr_db",
            *_keys("criteria", "acs_db noise_figure_db"),
            *_keys("threshold", "field_dbuv_per_m bandwidth_mhz height_m"),
            Features("protected_areas.source", "polygon", fields=("name_column",)),
            "borders.home",
            *_MORE,
            "grid.cell_value",
        ),
        example='transmitters.defaults.pattern = "F.699"',
        layers=("transmitters", "receivers", "over_limit"),
        rasters=("aggregate",),
        numbers=("transmitters_failing", "transmitters_not_assessed"),
    ),
    Form(
        name="border",
        title="Border check",
        method="border",
        question="Which transmitters require coordination with a neighbouring country?",
        main=(
            Features("transmitters.source", columns=_TRANSMITTER),
            Terrain(),
            "borders.home",
            _COUNTRIES,
            *_keys("trigger", "field_dbuv_per_m bandwidth_mhz height_m inside_km preset"),
            *_MODEL,
        ),
        advanced=(*_keys("trigger", "pfd_dbw_per_m2 sum neighbours"), *_MORE),
        example="[[trigger]]\ninside_km = 6\nfield_dbuv_per_m = 67\nheight_m = 3",
        layers=("transmitters", "worst_points"),
    ),
    Form(
        name="links",
        title="New fixed link",
        method="links",
        question="May a new fixed link be licensed beside the register, and on which channel?",
        main=(
            Features("proposed.source", columns=("name",)),
            Features("existing.source", columns=("name",)),
            Terrain(),
            "propagation.time_percent",
            _CRITERIA[0],
            *_MASK,
            *_keys("criteria", "filter_offset_percent filter_db"),
            *_keys("channels", "first_mhz spacing_mhz count duplex_mhz"),
        ),
        advanced=(
            *_keys("criteria", "noise_figure_db cross_polar_db co_site_isolation_db"),
            *_keys("criteria", "short_term_max_i_over_n_db short_term_percent"),
            "propagation.model",
            *_MORE,
        ),
        example='existing.defaults.pattern = "F.699"\nproposed.defaults.pattern = "F.699"',
        layers=("links", "receivers"),
    ),
)


def describe_forms() -> list[dict[str, Any]]:
    """As the plugin reads them from forms.json."""
    return [_describe(form) for form in FORMS]


def _describe(form: Form) -> dict[str, Any]:
    study = study_types(form.method)[form.method]
    fields: list[Field] = [each for entry in form.main for each in fields_of(study, entry)]
    for entry in form.advanced:
        fields += [replace(each, advanced=True) for each in fields_of(study, entry)]
    fields = [replace(each, default=form.defaults.get(each.key, each.default)) for each in fields]
    # A [grid] that states one of these keys has no default for the other.
    grid = {each.key: each.default for each in fields if each.key in _GRID and each.default}
    plain = ("name", "title", "method", "question", "example", "is_path")
    outputs = {"layer": form.layers, "raster": form.rasters, "number": form.numbers}
    return {name: getattr(form, name) for name in plain} | {
        "fixed": grid | form.fixed,
        "fields": [asdict(each) for each in fields],
        "outputs": [
            {"name": name, "kind": kind, "label": ", ".join(filter(None, split_name(name)))}
            # A layer may have the name of an input.
            | {"parameter": f"{name}_layer".upper() if kind == "layer" else name.upper()}
            for kind, names in outputs.items()
            for name in names
        ],
        "list_tables": [key.name for key in keys_of(study) if any(many for _, many in key.tables)],
    }

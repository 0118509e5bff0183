"""A key's label in a form: its table, its words, and the unit that its name ends in."""

from geokit.export.wording import split_name

# Keys whose names say too little beside a field.
WORDS = {
    "borders.countries": "Countries, in place of the shipped ones",
    "borders.home": "Home country",
    "channels.count": "Channel plan: Number of channels",
    "channels.duplex_mhz": "Channel plan: Duplex spacing",
    "channels.first_mhz": "Channel plan: First channel",
    "channels.spacing_mhz": "Channel plan: Spacing",
    "coverage.field_dbuv_per_m": "Coverage: Minimum field strength",
    "coverage.power_dbw": "Coverage: Minimum received power",
    "criteria.co_site_isolation_db": "Criteria: Isolation on a shared site",
    "criteria.cross_polar_db": "Criteria: Cross-polar discrimination",
    "criteria.filter_db": "Receiver's filter: Attenuations",
    "criteria.filter_offset_percent": "Receiver's filter: Offsets, of its bandwidth",
    "criteria.short_term_percent": "Criteria: Short-term percentage of time",
    "emission.mask_db": "Emission mask: Attenuations",
    "emission.mask_offset_percent": "Emission mask: Offsets, of the bandwidth",
    "existing": "Existing links",
    "grid.cell_m": "Cell size",
    "grid.radius_km": "Calculation radius",
    "interferer.height_m": "Interferer: Heights above the ground",
    "lines.per_km": "Lines: Interferers per km",
    "loss.contours_db": "Path losses to draw as contours",
    "loss.height_m": "Far end: Antenna height above the ground",
    "loss.site_transmits": "The site transmits",
    "network.aeirp_dbw_per_mhz": "Network: Aggregate e.i.r.p. of each block",
    "network.area": "Deployment area",
    "network.block_km": "Network: Side of a block",
    "network.height_m": "Network: Antenna height above the ground",
    "network.stations": "Network stations",
    "propagation.compare": "Other models to compare",
    "propagation.delta_n": "Refractivity lapse rate, ΔN",
    "propagation.frequency_ghz": "Frequency",
    "propagation.location_percent": "Percentage of locations",
    "propagation.model": "Propagation model",
    "propagation.n0": "Sea-level refractivity, N₀",
    "propagation.time_percent": "Percentage of time",
    "proposed": "Proposed links",
    "protection.max_percent": "Protection: Allowed data loss",
    "protection.observation": "Protection: Type of observation in RA.769",
    "site.height_m": "Site: Antenna height above the ground",
    "terrain.source": "Terrain, if no layer is chosen",
    "trigger.inside_km": "Trigger: Distance inside the border",
    "victim.from_ghz": "Victim: Every RA.769 band from",
    "victim.long_term_percent": "Victim: Long-term percentage of time",
    "victim.observation": "Victim: Types of observation in RA.769",
    "victim.short_term_percent": "Victim: Short-term percentage of time",
    "victim.to_ghz": "Victim: Every RA.769 band up to",
}


def label_of(dotted: str) -> str:
    """`victim.gain_dbi` is "Victim: Gain, in dBi"."""
    *tables, (words, unit) = map(split_name, dotted.split("."))
    if tables:
        words = f"{' '.join(table for table, _ in tables).capitalize()}: {words}"
    words = WORDS.get(dotted, words)
    if not unit or "percentage" in words.lower() or words.endswith(f"per {unit}"):
        return words
    unit = "degrees" if unit == "°" else unit
    return f"{words} {unit}" if unit.startswith("per ") else f"{words}, in {unit}"

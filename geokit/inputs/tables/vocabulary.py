"""What a column's header means, in English, Chinese, French, German or Spanish."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

_ANGLE = {"deg": 1.0}
_PACKING = dict.fromkeys(["deg", "ddmmss", "ddmm", "dd.mmss"], 1.0)
_LENGTH = {"m": 1.0, "ft": 0.3048}
_HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
_POWER = {"W": 1.0, "kW": 1e3, "mW": 1e-3, "MW": 1e6, "dBW": 0.0, "dBm": -30.0, "dBk": 30.0}
DIPOLE_GAIN_DBI = 2.15
POWERS = ("eirp", "erp", "transmitter_power", "power")

# For each quantity: its units, with the factor or the decibels that give the plain one.
UNITS: dict[str, dict[str, float]] = {
    **dict.fromkeys(["latitude", "longitude", "position"], _PACKING),
    **dict.fromkeys(["easting", "northing", "height", "antenna_altitude"], _LENGTH),
    **dict.fromkeys(["frequency", "lower_frequency", "upper_frequency", "bandwidth"], _HERTZ),
    **dict.fromkeys(POWERS, _POWER),
    **dict.fromkeys(["azimuth", "elevation", "downtilt"], _ANGLE),
    **dict.fromkeys(["electrical_downtilt", "electrical_uptilt"], _ANGLE),
    **dict.fromkeys(["total_downtilt", "total_uptilt"], _ANGLE),
    "gain": {"dBi": 0.0, "dBd": DIPOLE_GAIN_DBI},
    "feeder_loss": {"dB": 0.0},
    "pattern": dict.fromkeys(["loss_db", "gain_db", "field"], 1.0),
}
_UNIT_WORDS = {
    "deg": "° degree degrees decimal decimaldegrees dd dec degres grad grados 度",
    "ddmmss": "dms gms 度分秒",
    "m": "metre metres meter meters metros 米",
    "ft": "feet foot pieds fuss pies 英尺",
    "Hz": "赫兹",
    "kHz": "千赫 千赫兹",
    "MHz": "兆赫 兆赫兹",
    "GHz": "吉赫 吉赫兹",
    "W": "watt watts vatios 瓦",
    "kW": "kilowatt kilowatts 千瓦",
    "dBk": "dbkw",
    "K": "kelvin",
    **dict.fromkeys(["ddmm", "dBW", "dBm", "dBi", "dBd", "dB"], ""),
}
_SPELLINGS = {
    word: unit for unit, words in _UNIT_WORDS.items() for word in [unit.lower(), *words.split()]
}
# Headers with no case, accents, spaces or punctuation. Of several names, the earliest is used.
_HEADERS = {
    "name": "stationname name sitename station nom nomdelastation nomdusite nombre "
    "nombredelaestacion estacion stationsname standortname bezeichnung 台站名称 站名 名称 台站 "
    "site standort callsign indicatif rufzeichen indicativo 呼号 stationid siteid id "
    "turbine turbineid",
    "latitude": "latitude lat latitud breite breitengrad geografischebreite geographischebreite "
    "纬度 緯度 北纬",
    "longitude": "longitude lon long lng longitud lange laenge langengrad laengengrad "
    "geografischelange geographischelange 经度 經度 东经",
    "position": "wkt geometry geom thegeom coordinates coords geographicalcoordinates "
    "geographiccoordinates coordonnees koordinaten coordenadas 坐标 经纬度 地理坐标 position "
    "posicion latitudelongitude latlon latlong latlng longitudelatitude lonlat longlat lnglat",
    "easting": "easting eastings x xcoord rechtswert ostwert 东坐标",
    "northing": "northing northings y ycoord hochwert nordwert 北坐标",
    "datum": "datum nad geodeticdatum crs epsg systemegeodesique bezugssystem 坐标系",
    "height": "height antennaheight antheight antht aeht aeheight aerialheight refheight "
    "hauteur hauteurantenne hauteurdantenne hauteurdelantenne hohe hoehe antennenhohe "
    "antennenhoehe altura alturaantena alturadeantena alturadelaantena 高度 天线高度 天线挂高 挂高 "
    "天线距地高度 天线离地高度 hubheight nabenhohe nabenhoehe",
    "antenna_altitude": "antennaaltitude altitudeantenne altitudedelantenne altituddelaantena "
    "天线海拔 天线海拔高度",
    "height_reference": "heightref heightreference heighttype heightdatum",
    "frequency": "frequency freq centrefrequency centerfrequency assignedfrequency "
    "frequencyrange freqrange frequence frequenz mittenfrequenz frecuencia 频率 中心频率 工作频率",
    "lower_frequency": "lowerfrequency lowfrequency minfrequency startfrequency frequencymin "
    "freqmin frequencebasse unterefrequenz frecuenciainferior 起始频率 频率下限",
    "upper_frequency": "upperfrequency highfrequency maxfrequency stopfrequency endfrequency "
    "frequencymax freqmax frequencehaute oberefrequenz frecuenciasuperior 终止频率 频率上限",
    "bandwidth": "bandwidth bw necessarybandwidth channelwidth largeurdebande bandbreite "
    "anchodebanda anchuradebanda 带宽 必要带宽",
    "emission": "emission emissiondesignator designationofemission emissionclass "
    "designationdelemission sendeart emision denominaciondelaemision 发射标识 发射类别",
    "eirp": "eirp maxeirp eirpmax totaleirp eirptotal pire 等效全向辐射功率",
    "erp": "erp maxerp erpmax totalerp erptotal par pra 有效辐射功率",
    "transmitter_power": "transmitterpower transmitpower txpower outputpower conductedpower "
    "puissanceemetteur senderleistung senderausgangsleistung potenciadeltransmisor 发射机功率",
    "power": "power pwr radiatedpower puissance leistung sendeleistung strahlungsleistung potencia "
    "功率 发射功率",
    "feeder_loss": "feederloss cableloss lineloss pertes kabeldampfung perdidas 馈线损耗",
    "gain": "gain antennagain antgain maxgain peakgain gainantenne gaindantenne gaindelantenne "
    "gewinn antennengewinn ganancia gananciadeantena gananciadelaantena 增益 天线增益",
    "pattern": "pattern antennapattern diagramme antennendiagramm diagrama 方向图 天线方向图",
    "azimuth": "azimuth antennaazimuth az azimut acimut bearing hauptstrahlrichtung "
    "方位角 天线方位角",
    "elevation": "elevation elevationangle angledelevation angledesite elevationswinkel elevacion "
    "angulodeelevacion 仰角 天线仰角",
    "downtilt": "downtilt absenkung 下倾角",
    "electrical_uptilt": "electricaluptilt",
    "total_uptilt": "totaluptilt",
    "preset": "preset 预设",
    "mmsi": "mmsi mmsinumber mmsino 水上移动业务标识",
    "station_kind": "stationkind",
    "maritime_channel": "maritimechannel marinechannel maritimevhfchannel marinevhfchannel "
    "canalmaritime canalmaritimo seefunkkanal 水上频道",
    "channel": "channel vhfchannel channelnumber channelno ch canal canalvhf kanal 频道 信道",
}
ANGLE_PARTS = {
    "minutes": "minutes minute min minuten minutos m 分",
    "seconds": "seconds second sec secondes sekunden sek segundos seg 秒",
    "hemisphere": "hemisphere direction dir hem hemi ns ew richtung hemisferio 方向 半球",
}
for _axis in ("latitude", "longitude"):
    for _part, _words in ANGLE_PARTS.items():
        _HEADERS[f"{_axis}_{_part}"] = " ".join(
            stem + word for stem in _HEADERS[_axis].split() for word in _words.split()
        )
# A tilt's header is a word for its kind and a word for tilt, in either order.
_TILTS = (
    "tilt downtilt tiltangle downtiltangle dt neigung absenkung inclinaison inclinacion "
    "下倾角 下倾 倾角"
)
_TILT_KINDS = {
    "electrical": "electrical electric electronic elec elect el e electrique elektrisch "
    "elektrische elektrischer elektr electrico electrica 电 电子 电调 电气",
    "mechanical": "mechanical mech m mecanique mechanisch mechanische mechanischer mecanico "
    "mecanica 机械",
    "total": "total totale gesamt 总",
}
for _kind, _words in _TILT_KINDS.items():
    _name = "downtilt" if _kind == "mechanical" else f"{_kind}_downtilt"
    _HEADERS[_name] = " ".join(
        [_HEADERS.get(_name, "")]
        + [
            f"{word}{tilt} {tilt}{word} antenna{word}{tilt}"
            for word in _words.split()
            for tilt in _TILTS.split()
            # "EDT" and "MDT" are time zones too.
            if len(word + tilt) > 3 or not word.isascii()
        ]
    )
_HEADERS["electrical_downtilt"] += " remoteelectricaltilt rettilt retangle"
_HEADERS["latitude_hemisphere"] += " ns"
_HEADERS["longitude_hemisphere"] += " ew"
_HEADERS["longitude_seconds"] += " lons longs lngs"  # "Lat S" may be south, and is decided later.
_STEMS = {
    word: (quantity, rank if quantity == "name" else 0)
    for quantity, words in _HEADERS.items()
    for rank, word in enumerate(words.split())
}
QUANTITIES = tuple(_HEADERS)
# Columns that say how another is meant, and that a setting may name too.
COMPANIONS = (
    *(f"{each}_unit" for each in UNITS if UNITS[each] is not _PACKING and each != "pattern"),
    *(f"{each}_type" for each in POWERS),
)
_POWER_KINDS = {
    # The single letters are those of the ITU's notices.
    "eirp": "eirp pire 等效全向辐射功率 i",
    "erp": "erp par pra 有效辐射功率 e",
    "transmitter_power": f"{_HEADERS['transmitter_power']} conducted tpo tx transmitter",
}
_SEA_PHRASES = (
    "(above)?(mean)?sealevel|abovesea|ue?ber(dem)?meer(esspiegel)?|sobreelniveldelmar"
    "|(audessusdu)?niveaudelamer|海拔"
)
_SEA_LETTERS = "a?msl|m?asl|aod|u(e?ber)?nh?n|m?snm|ngf"
_ABOVE_SEA = re.compile(f"{_SEA_PHRASES}|{_SEA_LETTERS}")
# Such letters also come inside ordinary words, as "ngf" does in "mounting ft".
_SEA_WORD = re.compile(rf"\b({_SEA_LETTERS}|u(e?ber)? nh?n|ngf\d+)\b|(msl|asl)(m|ft)?$")
_ABOVE_GROUND = "agl ground aboveground abovegroundlevel uebergrund ubergrund sol suelo 离地 距地"
_DENSITY = re.compile(r"(?i)densit|dichte|densidad|密度|psd|(/|per|db[wm])[\W_]*\d*[\W_]*[kmg]?hz")
DATUMS = {
    "wgs84": 4326, "nad83": 4269, "nad27": 4267, "etrs89": 4258, "ed50": 4230, "osgb36": 4277,
    "cgcs2000": 4490, "gda94": 4283, "gda2020": 7844, "rgf93": 4171, "dhdn": 4314,
    "sirgas2000": 4674,
}  # fmt: skip
_ASIDES = re.compile("^inuse|abovegroundlevel|aboveground|agl|ue?bergrund|sobreelsuelo")
_UNIT_COLUMN = re.compile("(.+?)(units?|unite|einheit|unidad|单位)")
# A list of links has these for each end, and marks their headers with a word for the role.
_AT_EACH_END = re.compile(
    "latitude|longitude|position|easting|northing|height|(lower_|upper_)?frequency|bandwidth|gain"
    "|pattern|azimuth|elevation|(electrical_|total_)?downtilt|feeder_loss|antenna_altitude"
)
_ROLE_WORDS = re.compile(
    "(?P<transmitter>tx|transmit(ter|ting)?|sender?|demission|(de)?transmision|发射)"
    "|(?P<receiver>rx|receiv(er?|ing)|empfang(s|er)|(de)?recep[tc]ion|接收)"
)


@dataclass(frozen=True)
class Meaning:
    """The quantity that a header names, and what else it says of it."""

    quantity: str
    unit: str | None = None
    rank: int = 0
    datum: str | None = None
    hemisphere: str = ""
    role: str | None = None


def squash(text: str) -> str:
    """Only the letters and digits, with no case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def as_key(header: object) -> str:
    """Such as `noise_figure_db` for "Noise figure (dB)"."""
    words = re.findall(r"[^\W_]+", str(header).lower())
    # A row of units under the header makes "diameter_m (m)".
    return "_".join(word for word, _ in groupby(words))


def unit_named(text: str) -> str | None:
    """The unit that a file means. Capitals are too often lost to trust "MW" or "mw"."""
    return "mW" if text == "mW" else _SPELLINGS.get(squash(text) or text.strip("()[] "))


def unit_in_header(header: str, quantity: str) -> str | None:
    """The unit that ends a header, as in "Mast (ft)" or "PowerWatts"."""
    words = re.findall(r"[^\W_]+|°", header)
    if not words or (quantity in POWERS and is_density(header)):
        return None
    glued = re.search(r"(?<=[a-z])(Watts?|Feet|Met(er|re)s|[kMG]Hz|dB[Wmid])$", words[-1])
    unit = unit_named(glued[0] if glued else words[-1])
    known = UNITS.get(quantity, {})
    return unit if unit in known and known is not _PACKING else None


def is_density(header: str) -> bool:
    return bool(_DENSITY.search(header))


def _as_words(header: str) -> str:
    """Such as "height asl m" for "HeightA.S.L. (m)"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header.replace(".", ""))
    return " ".join(map(squash, re.findall(r"\w+", spaced)))


def above_sea(header: str) -> bool:
    in_full = re.search(_SEA_PHRASES, squash(header))
    return bool(in_full or _SEA_WORD.search(_as_words(header)) or re.search(r"ü\.? ?M\b", header))


def above_ground(header: str) -> bool:
    in_full = re.search("aboveground|ue?bergrund|sobreelsuelo|离地|距地", squash(header))
    return bool(in_full or re.search(r"agl(m|ft)?\b", _as_words(header)))


def hemisphere_in_header(header: str) -> str:
    """The S or W of a header such as "Site longitude (W)" or "LAT_SUR", if it has one."""
    found = re.search(r"(?i)[(\[](?:deg(?:rees?)?\b|[\s°])*([sw])\s*[)\]]$", header.strip())
    if found:
        return found[1].upper()
    words = _as_words(header).split()
    # "North/South" names the axis, and not a side.
    if not words or {"north", "east", "norte", "este", "nord", "est", "ost"} & set(words):
        return ""
    sides = {"south": "S", "sur": "S", "sud": "S", "west": "W", "oeste": "W", "ouest": "W"}
    return sides.get(words[-1], "")


def _without_aside(cell: str) -> str:
    """Such as "erp" for "e.r.p. (dipole)"."""
    return squash(cell[:60].partition("(")[0]) or squash(cell[:60])


def height_reference(cell: str) -> str | None:
    """What a cell such as "AGL" or "AMSL" says a height is above: "ground" or "sea"."""
    key = _without_aside(cell)
    if key in _ABOVE_GROUND.split():
        return "ground"
    return "sea" if _ABOVE_SEA.fullmatch(key) or key in ("nn", "nhn") else None


def power_kind(cell: str) -> str | None:
    """The quantity that a cell such as "e.i.r.p." names."""
    key = _without_aside(cell)
    return next((kind for kind, words in _POWER_KINDS.items() if key in words.split()), None)


def tilt_kind(header: str) -> str | None:
    """Whether a tilt's header says "electrical", "mechanical" or "total"."""
    key = squash(header)
    for kind, words in (
        ("total", "total|gesamt|总"),
        ("electrical", "ele[ck]|电|^ret|^el?(down)?tilt|tilte$|digital"),
        ("mechanical", "mech|mecani|机械|^m(down)?tilt|tiltm$"),
    ):
        if re.search(words, key):
            return kind
    return None


def without_role(header: str) -> str:
    """Such as "height" for "Rx height"."""
    return _ROLE_WORDS.sub("", squash(header), count=1)


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning | None:
    """The quantity under a header, and whatever else the header states."""
    header = header[:200]
    if meaning := _look_up(squash(header), header):
        return meaning
    marked = _ROLE_WORDS.search(squash(header))
    if marked and (meaning := _look_up(without_role(header), header)):
        return (
            replace(meaning, role=marked.lastgroup)
            if _AT_EACH_END.match(meaning.quantity)
            else None
        )
    return None


def _look_up(key: str, header: str) -> Meaning | None:
    if (named := _UNIT_COLUMN.fullmatch(key)) and named[1] in _STEMS:
        return Meaning(f"{_STEMS[named[1]][0]}_unit")
    # Without the word for antenna, a height above sea level is as often the ground's.
    if _ABOVE_SEA.search(key) and re.search("ant|aerial|天线", key):
        plain = _look_up(_ABOVE_SEA.sub("", key), header)
        if plain and plain.quantity in ("height", "antenna_altitude"):
            return replace(plain, quantity="antenna_altitude")
    datum = next((name for name in DATUMS if name in key), None)
    key = _ASIDES.sub("", key.replace(datum or " ", "")) or ("height" if key == "agl" else "")
    for cut in range(len(key), 0, -1):
        if (stem := _STEMS.get(key[:cut])) is None:
            continue
        (quantity, rank), rest = stem, re.sub("^(in|en)(?=.)", "", key[cut:])
        units = UNITS.get(quantity, {})
        if not rest:
            return Meaning(quantity, "deg" if "°" in header else None, rank, datum)
        if _SPELLINGS.get(rest) in units:
            return Meaning(quantity, _SPELLINGS[rest], rank, datum)
        if rest == "mw" and "mW" in units:
            return Meaning(quantity, "mW" if "mW" in header else None)
        if (quantity, rest) == ("gain", "db"):
            return Meaning(quantity)
        side = re.fullmatch("(?:deg|degrees)?(d|[nsew]|north|south|east|west)", rest)
        if side and quantity in ("latitude", "longitude"):
            letter = side[1][0].upper()
            return Meaning(quantity, None, rank, datum, letter if letter in "SW" else "")
    return None

"""One module for each procedure: its study tables in, a Result out."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from geokit.methods.job import Job

# Imported only when a study names them.
METHODS = {
    "F.1613": "geokit.methods.f1613:AccessUnderRadar",
    "F.1766": "geokit.methods.f1766:ExclusionZone",
    "M.1039": "geokit.methods.m1039:LandMobileSharing",
    "M.1187": "geokit.methods.m1187:AffectedRegion",
    "M.1316": "geokit.methods.m1316:PhoneSeparation",
    "M.1583": "geokit.methods.m1583:SkySurvey",
    "M.1642": "geokit.methods.m1642:NavigationFlux",
    "M.1643": "geokit.methods.m1643:AircraftTerminal",
    "M.1652": "geokit.methods.m1652:RadarSharing",
    "M.1827": "geokit.methods.m1827:AirportsInView",
    "RS.1260": "geokit.methods.rs1260:SilentZones",
    "RS.1632": "geokit.methods.rs1632:LansUnderSensors",
    "S.1256": "geokit.methods.s1256:FluxAtTheArc",
    "S.1340": "geokit.methods.feeder_links.s1340:FeederUplink",
    "S.1341": "geokit.methods.feeder_links.s1341:FeederDownlink",
    "S.1586": "geokit.methods.m1583:SkySurvey",
    "S.672": "geokit.methods.s672:BeamOnGround",
    "SA.1154": "geokit.methods.sa1154:SpaceScience",
    "SF.1719": "geokit.methods.sf1719:UplinkSharing",
    "coordination": "geokit.methods.coordination:Coordination",
    "loss": "geokit.methods.loss:LossMap",
}


def find_method(name: str) -> "type[Job]":
    module, _, attribute = METHODS[name].partition(":")
    job: type[Job] = getattr(import_module(module), attribute)
    return job

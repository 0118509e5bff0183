"""One module or folder for each method: its study in, a Result out."""

# Imported only when a study names them.
METHODS = {
    "F.1613": "geokit.methods.f1613.method:AccessUnderRadar",
    "F.1766": "geokit.methods.f1766.method:ExclusionZone",
    "M.1039": "geokit.methods.m1039.method:LandMobileSharing",
    "M.1187": "geokit.methods.m1187:AffectedRegion",
    "M.1316": "geokit.methods.m1316.method:PhoneSeparation",
    "M.1583": "geokit.methods.m1583.method:SkySurvey",
    "M.1642": "geokit.methods.m1642.method:NavigationFlux",
    "M.1643": "geokit.methods.m1643.method:AircraftTerminal",
    "M.1652": "geokit.methods.m1652.method:RadarSharing",
    "M.1827": "geokit.methods.m1827.method:AirportsInView",
    "M.2101": "geokit.methods.m2101.method:ImtSharing",
    "RS.1260": "geokit.methods.rs1260.method:SilentZones",
    "RS.1632": "geokit.methods.rs1632.method:LansUnderSensors",
    "S.1256": "geokit.methods.s1256:FluxAtTheArc",
    "S.1340": "geokit.methods.feeder_links.s1340:FeederUplink",
    "S.1341": "geokit.methods.feeder_links.s1341:FeederDownlink",
    "S.1586": "geokit.methods.m1583.method:SkySurvey",
    "S.672": "geokit.methods.s672.method:BeamOnGround",
    "SA.1154": "geokit.methods.sa1154.method:SpaceScience",
    "SF.1719": "geokit.methods.sf1719.method:UplinkSharing",
    "coordination": "geokit.methods.coordination.method:Coordination",
    "links": "geokit.methods.links.method:LinkAssignment",
    "loss": "geokit.methods.loss:LossMap",
}

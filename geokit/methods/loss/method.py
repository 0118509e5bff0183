"""The method `loss`: a map of path loss around a site, with contours and with any coverage."""

import numpy as np

from geokit.analysis.layers import rows_layer, shape_row
from geokit.analysis.zones import TracedZone, trace_zone, zone_at_radius
from geokit.config.method import Method
from geokit.methods.loss.config import LossStudy
from geokit.methods.loss.coverage import Coverage
from geokit.result import Notice, Result
from geokit.result.builder import Findings, build_result
from geokit.result.conclusion import Conclusion
from geokit.result.phrases import count, say_km2
from geokit.workers import Workers

# Free space over one wavelength.
_WAVELENGTH_LOSS_DB = 22.0
_CONCLUSION = Conclusion(
    verdict="no-criterion",
    criterion="None: a map of path loss judges no station",
    next_step=(
        "Compare the loss at each planned site with the minimum coupling loss (MCL) that the "
        "victim needs."
    ),
)


class LossMap(Method):
    study_type = LossStudy

    def __init__(self, study: LossStudy, workers: Workers) -> None:
        self.study = study
        self.site = study.make_site(workers, site_transmits=study.loss.site_transmits)
        self.site.check_heights(study.loss.height_m)
        role = "Receivers" if study.loss.site_transmits else "Transmitters"
        self.site.provenance.settings[role] = (
            f"one in each cell, {study.loss.height_m:g} m above the ground"
        )
        self.coverage = Coverage(study, self.site) if study.coverage else None

    def describe(self) -> Result:
        height, width = self.site.grid.shape
        contours = len(set(self.study.loss.contours_db))
        plan = f"A run would map the path loss on {width:,} × {height:,} cells"
        if contours or not self.coverage:
            plan += f", and draw {count(contours, 'contour')}"
        plan += f". {self.coverage.plan}" if self.coverage else "."
        return build_result(self.site.provenance, plan, {})

    def run(self) -> Result:
        if self.coverage is None:
            return self._losses().result(self.site.provenance, _CONCLUSION)
        findings = self.coverage.run()
        # A cell's worst loss is its least, which has no place beside its weakest signal.
        if self.site.subcells is None:
            losses = self._losses()
            if not self.study.loss.contours_db:
                losses.sentences, losses.layers = [], {}
                del losses.results["contours"]
            findings.add(losses)
        return findings.result(self.site.provenance, self.coverage.conclusion)

    def _losses(self) -> Findings:
        site, height_m = self.site, self.study.loss.height_m
        loss_db = site.loss_map_db(height_m)
        lowest_db, highest_db = float(np.nanmin(loss_db)), float(np.nanmax(loss_db))
        levels = sorted(set(self.study.loss.contours_db))
        zones = [self._contour(level_db) for level_db in levels]
        contours = [
            shape_row(
                zone.shape,
                f"{level_db:g} dB",
                cut_off=zone.cut_off,
                loss_db=level_db,
                area_km2=zone.area_km2,
            )
            for level_db, zone in zip(levels, zones, strict=True)
        ]
        answer = (
            f"Within {self.study.grid.radius_km:g} km of {self.study.site.name}, the path loss at "
            f"{site.frequency_ghz:g} GHz by {site.model.edition} ranges from "
            f"{lowest_db:.0f} to {highest_db:.0f} dB"
        )
        if contours:
            size = say_km2(zones[0].area_km2, at_least=zones[0].cut_off)
            answer += f". The area with a loss of less than {levels[0]:g} dB is {size}"
        if lowest_db < _WAVELENGTH_LOSS_DB:
            site.provenance.warn(
                Notice(
                    "loss-within-wavelength",
                    f"Losses under {_WAVELENGTH_LOSS_DB:g} dB are within a wavelength of the "
                    "site, where no model holds.",
                    "Check propagation.frequency_ghz.",
                )
            )
        layer = rows_layer(
            contours[::-1],  # The smallest is drawn on top.
            "Loss contours",
            "contour",
            description="Each encloses the cells whose loss is under its level.",
            value_column="loss_db" if contours else None,
            unit="dB",
        )
        results = {
            "model": site.model.edition,
            "min_loss_db": round(lowest_db, 2),
            "max_loss_db": round(highest_db, 2),
            # Row by row, as a mask of a large map would take much memory.
            "cells": sum(int(np.count_nonzero(np.isfinite(row))) for row in loss_db),
            "contours": [{key: each[key] for key in ("loss_db", "area_km2")} for each in contours],
        }
        rasters = {"path_loss": site.loss_raster(height_m, {})}
        return Findings(results, [f"{answer}."], rasters, {"contours": layer})

    def _contour(self, level_db: float) -> TracedZone:
        site, height_m = self.site, self.study.loss.height_m
        cells = site.under(height_m, level_db)
        zone = trace_zone(site.grid, cells)
        if not cells.any():
            words = f"No cell's loss is under {level_db:g} dB: it has no contour."
            site.provenance.warn(Notice("contour-empty", words, for_operator=True))
        if zone.cut_off:
            site.provenance.warn(zone_at_radius(f"The {level_db:g} dB contour"))
        site.check_loss_leak(f"{level_db:g} dB", zone.shape, level_db, height_m)
        return zone

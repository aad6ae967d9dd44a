"""ET per field."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterDefinition

from ..errors import InputError
from ..ui.styles import graduated
from ..workflows import settings
from . import parameters as p
from .base import FIELDS, Algorithm, Help
from .inputs import Inputs
from .output_parameters import skippable
from .outputs import Outputs
from .presentation import Look
from .setting_parameters import parameter_of, values_of

if TYPE_CHECKING:
    import pandas as pd

_OWN_IDS = ("id", "fid")


class FieldEt(Algorithm):
    ID = "fieldet"
    TITLE = "ET per field"
    GROUP = FIELDS
    HELP = Help(
        summary="Water use of each field in mm and m3, from daily ET maps or a season's total.",
        needs="Field polygons in any CRS, and ET rasters: ETkit's own, or others with the date in "
        "the file name (WaPOR, FEWS NET, OpenET, et_2020-06-01.tif). Grids may differ.",
        gives="The fields with mean, spread (sd), uniformity (1 - sd / mean), valid share, mm and "
        "m3, and a table with a row per field and date. Pixels count by the share that a field "
        "covers, and areas are true areas. A field under cloud is empty, not 0. Separate overpass "
        "days give a mean and no total: for a season, give the total from Seasonal ET.",
        limits="Landsat senses heat at 60 to 120 m, so fields under about 2 ha take on their "
        "neighbours' ET; an inner buffer helps. Where part of a field is under cloud, the rest "
        "stands for the whole, so look at valid_share. ET includes rain, unlike water delivered.",
    )

    def parameters(self) -> list[QgsProcessingParameterDefinition]:
        return [
            p.rasters(
                "RASTERS", "ET rasters", "Daily ETa maps, monthly totals or a season's total."
            ),
            p.layer("FIELDS", "Fields", "Polygons. They may overlap or have holes.", [p.POLYGONS]),
            p.column(
                "ID_FIELD",
                "Field name or number",
                'Names the fields in the results. Without it "id" or "fid" is used, or they are '
                "numbered from 1.",
                "FIELDS",
                optional=True,
            ),
            skippable(parameter_of(settings.INNER_BUFFER)),
            *p.advanced(
                parameter_of(settings.MIN_VALID_FIELD),
                parameter_of(settings.RASTER_UNIT),
                parameter_of(settings.RASTER_SCALE),
                parameter_of(settings.ZERO_IS_NODATA),
            ),
            p.layer_output("OUTPUT", "ET per field", "The fields with their results.", p.POLYGONS),
            skippable(p.layer_output("SERIES", "Field series", "A row per field and raster.")),
            p.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        from ..formats.tables.columns import find_column
        from ..workflows.field_et import field_et

        report = outputs.report()
        source, shapes = inputs.source("FIELDS"), inputs.shapes("FIELDS")
        if source is None or shapes is None:
            raise InputError(f"{inputs.label('FIELDS')} is empty. Choose a polygon layer.")
        attributes = inputs.table("FIELDS")
        id_name = inputs.text("ID_FIELD") or _own_id(attributes)
        ids = find_column(attributes, id_name, "The field layer") if id_name else None
        result = field_et(
            inputs.rasters("RASTERS"),
            shapes,
            ids=ids,
            log=outputs.log.part(0, 0.7),
            **values_of(field_et, inputs),
        )
        if ids is not None and str(ids.name).lower() in _OWN_IDS:
            attributes = attributes.drop(columns=str(ids.name))
        summary = result.summary
        ramp = "total" if summary.unit == "mm" else summary.quantity
        look = Look(f"{summary.title} per field", graduated("mean", summary.unit, ramp))
        table = _joined(attributes, result.fields)
        outputs.features("OUTPUT", table, shapes, source.wkbType(), look)
        outputs.table("SERIES", result.series, Look("Field series"))
        if report:
            from ..reports.fields import write_fields_report

            write_fields_report(result, report, outputs.log)


def _own_id(attributes: pd.DataFrame) -> str | None:
    columns = {str(name).lower(): column for name, column in attributes.items()}
    found = (columns[name] for name in _OWN_IDS if name in columns)
    return next((str(ids.name) for ids in found if ids.nunique() == len(ids)), None)


def _joined(attributes: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """The user's columns, then ours. Ours keep their names, and one of theirs gives way."""
    import pandas as pd

    if attributes.columns.empty:
        return results
    taken = {name.lower() for name in (*attributes, *results)}
    renamed = {}
    for name in (name for name in attributes if name.lower() in results):
        free = (f"{name}_{n}" for n in range(1, len(taken)) if f"{name.lower()}_{n}" not in taken)
        renamed[name] = next(free)
    return pd.concat([attributes.rename(columns=renamed), results], axis=1)

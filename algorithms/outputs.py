"""An algorithm's results: written as drafts, and published together when the job succeeds."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from types import TracebackType
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsWkbTypes,
)

from ..errors import InputError
from ..feedback import Log
from ..formats.geometry import Shapes
from ..formats.staging import PathLike, Staging, cannot_write, refuse_overwriting
from ..ui.compat import is_null
from .layer_files import LayerFile, destination_file, replaces_input
from .libraries import REPORT_LIBRARIES, require
from .presentation import Look, Presentation

if TYPE_CHECKING:
    import pandas as pd

    from .layer_writing import Content


class Outputs(Staging):
    """Hands out the paths to write to, writes tables, and collects `results` for QGIS."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        input_files: list[str],
    ) -> None:
        super().__init__(input_files)
        self._algorithm = algorithm
        self._values = values
        self._context = context
        self._presentation = Presentation()
        self._packages: dict[Path, Path] = {}  # the draft of each vector file
        self._joining: list[Callable[[], None]] = []
        self._scratch = ExitStack()
        self.results: dict[str, Any] = {}
        self.log = Log(
            on_note=feedback.pushInfo,
            on_warning=feedback.pushWarning,
            on_progress=lambda share: feedback.setProgress(100 * share),
            is_cancelled=feedback.isCanceled,
        )
        for parameter in algorithm.destinationParameterDefinitions():
            self._refuse_overwriting(parameter.name(), parameter.type() == "sink")

    def wanted(self, name: str) -> bool:
        """Whether the user asked for an output."""
        return bool(self._destination(name))

    def raster(self, name: str) -> Path | None:
        """The path to write a raster output to, or None. It is styled from its metadata."""
        if not self.wanted(name):
            return None
        final = self._algorithm.parameterAsOutputLayer(self._values, name, self._context)
        if Path(final).suffix.lower() not in (".tif", ".tiff"):
            raise InputError(f"{final}: rasters are written as GeoTIFF. End the name in .tif.")
        self.results[name] = final
        self._presentation.add_raster(final)
        return self.draft(final)

    def report(self) -> Path | None:
        """The path to write the report to, or None. Ask before the work, to fail early."""
        if not self.wanted("REPORT"):
            return None
        require(REPORT_LIBRARIES, "The report")
        final = self._algorithm.parameterAsFileOutput(self._values, "REPORT", self._context)
        self.results["REPORT"] = final
        return self.draft(final)

    def folder(self, name: str) -> Path | None:
        """An output folder, or None. The workflow stages the files that it puts there."""
        if not self.wanted(name):
            return None
        self.results[name] = self._algorithm.parameterAsFileOutput(
            self._values, name, self._context
        )
        return Path(self.results[name])

    def series(self, name: str, paths: Sequence[PathLike], group: str, load: bool = True) -> None:
        """Hand back finished rasters as a multi-layer output, which loads as one group."""
        self.results[name] = [str(path) for path in paths]
        if load:
            self._presentation.add_series(self.results[name], group)

    def table(self, name: str, table: pd.DataFrame, look: Look | None = None) -> None:
        """Write a table without geometry, if it is wanted."""
        self._write(name, table, QgsWkbTypes.Type.NoGeometry, None, look)

    def points(
        self, name: str, table: pd.DataFrame, look: Look | None = None, log: Log | None = None
    ) -> None:
        """Write a table as points at its `longitude` and `latitude`, if it is wanted.

        `log` is the part of the progress bar for a table that takes long to write.
        """
        self._write(name, table, QgsWkbTypes.Type.Point, None, look, log)

    def features(
        self, name: str, table: pd.DataFrame, shapes: Shapes, kind: Any, look: Look | None = None
    ) -> None:
        """Write a table with one shape per row, of the WKB type `kind`, if it is wanted."""
        self._write(name, table, kind, shapes, look)

    def present(self, context: QgsProcessingContext) -> None:
        """Name and style the published layers."""
        self._presentation.apply(context)

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        """Layers that join an existing GeoPackage go in first, and a failure discards the rest."""
        try:
            if error is None:
                for publish in self._joining:
                    publish()
        except BaseException as failure:
            error = failure
            raise
        finally:
            self._scratch.close()
            super().__exit__(kind, error, traceback)

    def _destination(self, name: str) -> str:
        value = self._values.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value, _ = value.valueAsString(self._context.expressionContext())
        return "" if is_null(value) else str(value)

    def _vector_file(self, name: str) -> LayerFile | None:
        """The file of a vector output, unless QGIS must handle the destination itself."""
        value = self._values.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping():
            return None  # "Append to layer"
        return destination_file(self._destination(name)) if self.wanted(name) else None

    def _refuse_overwriting(self, name: str, is_vector: bool) -> None:
        file = self._vector_file(name) if is_vector else None
        if not (file and file.layer and file.suffix == ".gpkg"):
            refuse_overwriting(file.path if file else self._destination(name), self._inputs)
        elif replaces_input(file, [str(source) for source in self._inputs]):
            raise InputError(
                f'The layer "{file.layer}" of {file.path} is an input of this job. Save the result '
                "under another name."
            )

    def _write(
        self,
        name: str,
        table: pd.DataFrame,
        kind: Any,
        shapes: Shapes | None,
        look: Look | None,
        log: Log | None = None,
    ) -> None:
        from ..formats.tables.cells import with_distinct_names
        from .layer_writing import Content, fill_sink

        if not self.wanted(name):
            return
        log = log or replace(self.log, on_progress=None)
        content = Content(with_distinct_names(table, log), kind, shapes)
        if file := self._vector_file(name):
            self._write_file(file, content, log)
            final = file.uri if file.suffix == ".gpkg" else str(file.path)
            self._load_on_completion(name, final)
        else:
            sink, final = self._algorithm.parameterAsSink(
                self._values, name, self._context, *content.layout()
            )
            if sink is None:
                raise cannot_write(self._destination(name), "QGIS cannot open it")
            fill_sink(sink, content, final, log)
        self.results[name] = final
        if look:
            self._presentation.add_layer(final, look)

    def _write_file(self, file: LayerFile, content: Content, log: Log) -> None:
        from ..formats.vector.geopackage import copy_layer
        from .layer_writing import write_file

        layer = file.layer or file.path.stem
        target = self._packages.get(file.path, file.path)
        if file.layer and file.suffix == ".gpkg" and target.exists():
            draft = Path(self._scratch.enter_context(TemporaryDirectory())) / "layer.gpkg"
            self._joining.append(partial(copy_layer, draft, target, layer))
        else:
            draft = self._packages[file.path] = self.draft(file.path)
        write_file(draft, layer, content, self._context, log)

    def _load_on_completion(self, name: str, final: str) -> None:
        value = self._values.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            title = value.destinationName or self._algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(
                title, value.destinationProject, name, QgsProcessingUtils.LayerHint.Vector
            )
            self._context.addLayerToLoadOnCompletion(final, details)

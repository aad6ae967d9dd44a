"""Offers the import panel to Processing, in the way that this QGIS takes custom widgets.

Up to 4.2, Processing imports the class that a parameter names. From 4.4 it asks a registry, whose
Python widgets work only from that version. A failure leaves QGIS's own text box.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any, Callable

from .optional import optional

WIDGET_TYPE = "etkit_columns"

_registered: set[str] = set()


def columns_metadata(subject: str) -> dict[str, Any]:
    """The metadata of a COLUMNS parameter. `subject` is "weather" or "fluxes"."""
    offer = {"widget_type": WIDGET_TYPE} if _registered else {"class": f"{__name__}.ColumnsWidget"}
    return {"widget_wrapper": {**offer, "subject": subject}}


def register() -> Callable[[], None]:
    """Put the panel into the registry if this QGIS needs that, and return what takes it out."""
    if imports_widgets_by_name():
        return lambda: None
    from qgis.gui import QgsGui

    from .import_widget import ColumnsFactory

    registry, factory = QgsGui.processingGuiRegistry(), ColumnsFactory(WIDGET_TYPE)
    registry.addParameterWidgetFactory(factory)
    _registered.add(WIDGET_TYPE)

    def remove() -> None:
        _registered.clear()
        registry.removeParameterWidgetFactory(factory)

    return remove


def imports_widgets_by_name() -> bool:
    try:
        return hasattr(import_module("processing.gui.wrappers"), "WidgetWrapperFactory")
    except ImportError:
        return False


class ColumnsWidget:
    """Chooses the widget up to QGIS 4.2. Batch mode and the model builder keep the text box."""

    def __new__(cls, parameter: Any, dialog: Any, row: int, column: int, subject: str) -> Any:
        from processing.gui.wrappers import WidgetWrapperFactory

        if not type(dialog).__name__.startswith(("Batch", "Modeler")):
            with optional("The import panel"):
                from .import_widget import ColumnsWrapper

                return ColumnsWrapper(parameter, subject)
        create = WidgetWrapperFactory.create_wrapper
        return text_box(parameter, lambda plain: create(plain, dialog, row, column))


def text_box(parameter: Any, create: Callable[[Any], Any]) -> Any:
    """QGIS's own widget for the parameter."""
    plain = parameter.clone()
    plain.setMetadata({})
    wrapper = create(plain)
    wrapper.plain_parameter = plain  # the wrapper points to it but does not own it
    return wrapper

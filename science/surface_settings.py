"""The settings that turn Landsat's bands into surface properties."""

from __future__ import annotations

from dataclasses import dataclass

from .settings import Settings, setting

_RADIANCE = "W/m²/sr/µm"
_METRIC = "METRIC's clear-sky value (Allen et al. 2007)"


@dataclass(frozen=True)
class SurfaceSettings(Settings):
    """From bands to surface properties. The thermal correction is for Level-1 only."""

    albedo_method: str = setting(
        "automatic",
        "Albedo method",
        "Automatic takes the top-of-atmosphere form for Level-1 and Tasumi's for Level-2.",
        options={
            "automatic": "Automatic",
            "top_of_atmosphere": "Top of atmosphere (Waters 2002)",
            "liang": "Liang (2001)",
            "tasumi": "Tasumi (2008)",
        },
    )
    path_albedo: float = setting(
        0.03,
        "Albedo of the atmosphere, for Level-1",
        "0.025 to 0.04 is usual.",
        limits=(0, 0.2),
        source="Waters et al. (2002)",
    )
    lai_method: str = setting(
        "bastiaanssen",
        "Leaf area from SAVI",
        "Both were fitted to field crops in Idaho.",
        options={"bastiaanssen": "Logarithmic (Waters 2002)", "metric": "Cubic (METRIC)"},
    )
    soil_factor: float = setting(
        0.1,
        "SAVI soil factor",
        "The leaf area equations were fitted with 0.1. For other uses 0.5 is usual.",
        limits=(0, 2),
        source="Waters et al. (2002)",
    )
    path_radiance: float = setting(
        0.91,
        "Thermal path radiance, for Level-1",
        "Give 0 for no correction.",
        unit=_RADIANCE,
        limits=(0, 10),
        source=_METRIC,
    )
    thermal_transmissivity: float = setting(
        0.866,
        "Thermal transmissivity, for Level-1",
        "Give 1 for no correction.",
        limits=(0.05, 1),
        source=_METRIC,
    )
    sky_radiance: float = setting(
        1.32,
        "Thermal sky radiance, for Level-1",
        "Give 0 for no correction.",
        unit=_RADIANCE,
        limits=(0, 12),
        source=_METRIC,
    )
    thermal_gain: str = setting(
        "automatic",
        "Landsat 7 thermal band, for Level-1",
        "Automatic takes the low gain, which does not saturate over desert, if it is there.",
        options={"automatic": "Automatic", "low": "Low gain", "high": "High gain"},
    )
    use_qa: bool = setting(
        True,
        "Mask cloud, shadow and snow by the QA band",
        "Untick it only where the QA band takes bright ground for cloud.",
    )

"""What happens between the antennas of a LEO downlink. It does not need linksim.

Names are imported on first use, so that importing one module of the package stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from channels.array import PlanarArray
    from channels.clock import FrameClock
    from channels.doppler import Doppler
    from channels.downlink import Downlink
    from channels.errors import InputError, InputWarning
    from channels.fading import FADING_MODELS, Surroundings
    from channels.geometry.factories import orbit_geometry, paper_geometry, spherical_geometry
    from channels.noise import white_noise
    from channels.scattering import Taps
    from channels.sionna_adapter import sionna_channel_model
    from channels.streams import Streams
    from channels.terminal_file import read_terminals
    from channels.terminals import RandomTerminals

_MODULES = {
    "Doppler": "doppler",
    "Downlink": "downlink",
    "FADING_MODELS": "fading",
    "FrameClock": "clock",
    "InputError": "errors",
    "InputWarning": "errors",
    "PlanarArray": "array",
    "RandomTerminals": "terminals",
    "Streams": "streams",
    "Surroundings": "fading",
    "Taps": "scattering",
    "orbit_geometry": "geometry.factories",
    "paper_geometry": "geometry.factories",
    "read_terminals": "terminal_file",
    "sionna_channel_model": "sionna_adapter",
    "spherical_geometry": "geometry.factories",
    "white_noise": "noise",
}
__all__ = [
    "FADING_MODELS",
    "Doppler",
    "Downlink",
    "FrameClock",
    "InputError",
    "InputWarning",
    "PlanarArray",
    "RandomTerminals",
    "Streams",
    "Surroundings",
    "Taps",
    "orbit_geometry",
    "paper_geometry",
    "read_terminals",
    "sionna_channel_model",
    "spherical_geometry",
    "white_noise",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

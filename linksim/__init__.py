"""Link-level simulation of space-time adaptive beamforming on LEO downlinks.

`linksim.run(linksim.Scenario(...))` gives the results as an `xarray.Dataset`. The stages of the
signal path are in `linksim.stages`, and the predictions in `linksim.theory`.
"""

import lazy_loader

# On first use, so that the command line starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
# `import *` leaves the subpackages alone.
__all__ = [
    name
    for name in __all__
    if name not in ("inspection", "paper", "probe", "recording", "stages", "theory")
]

"""What happens between the antennas of a LEO downlink. It does not need linksim.

Names are imported on first use, so that importing one module of the package stays quick.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""Graph sparsification after Benczúr and Karger: strengths, samples, flows and cuts.

The exports are listed in ``__init__.pyi`` and load on first use, so importing costs nothing.
"""

import lazy_loader as _lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

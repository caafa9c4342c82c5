"""Northern Gulf cod: reporting rate and fishing mortality from tag returns."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""Juvenile salmon density from one electrofishing sweep (Chaput, Moore and Peterson 2005)."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

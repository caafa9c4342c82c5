"""Striped bass spawners, from marks, recaptures and catches in commercial trapnets."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

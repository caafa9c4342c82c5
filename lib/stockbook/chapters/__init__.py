"""One package for each chapter. A book may add its own under `chapters/`, beside `notebooks/`."""

from stockbook.root import nearest_root

if (_root := nearest_root()) is not None:
    __path__.append(str(_root / "chapters"))

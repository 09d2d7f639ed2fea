"""Experiments: run a sweep, load its results, and make tables, charts and a report of them.

``planning`` says what to run, ``running`` does it, and ``reporting`` makes sense of it. They share
``store.py``, the folder of results, and ``options.py`` with ``train_options.py``, what a setting may say.
Each package opens with how to add to it.

It may import all of lbbd but the command line, and no solver imports it. Its manual is
docs/how-to/experiments.md.
"""

from lbbd.imports import loaded_on_use

# Every run's process imports this package, and must not pay for pandas and matplotlib.
__getattr__, __dir__, __all__ = loaded_on_use(__name__, __file__)

"""Pictures. Each function draws on a matplotlib ``ax``, or on a new figure, and returns the ``ax``.

There is a file for each kind of picture, and the folder ``diagram/`` for the time-distance diagram, which
can also be a page for the browser. They share ``canvas.py`` (axes, colours, legends), ``selection.py`` (the
checked part of a schedule), ``hatching.py`` and ``fonts.py``. ``ticks.py`` and ``notes.py`` place their
labels as the figure is drawn, so that a picture is readable at any size.

It imports the model, results, tables and explanations. A new picture starts with `canvas.axes`, passes each
name through `canvas.literal`, ends with `canvas.finish`, and gets a ``--kind`` in ``lbbd/cli/plot.py``.
"""

from lbbd.imports import keep_old_paths, loaded_on_use

__getattr__, __dir__, __all__ = loaded_on_use(__name__, __file__)
keep_old_paths(__name__, ["diagram.line_order", "diagram.time_distance"])

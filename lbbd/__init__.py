"""Train dispatching for DISPLIB by logic-based Benders decomposition.

`solve` is the place to start, and docs/reference/api.md lists what is public.
"""

from lbbd.imports import keep_old_paths, loaded_on_use

__version__ = "0.4.0"

# The stub beside this file lists the names. They load on use, as a command cannot answer Ctrl-C before.
__getattr__, __dir__, __all__ = loaded_on_use(__name__, __file__)

# Users' programs and pickles name these modules by their released paths, such as `lbbd.result`.
keep_old_paths(__name__, ["model.generate", "run.diagnosis", "run.options", "run.result", "run.settings"])

"""Logic-based Benders decomposition. `loop` is the place to start reading."""

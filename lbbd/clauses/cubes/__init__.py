"""Splits a long refutation into *cubes*, which need nothing of each other (docs/how-it-works/cubes.md).

`conquering` is the work on one cube, and `round` all the cubes under one cap, which `caps` chooses. `rounds`
hands them to threads, whose work `effort` counts. `remote` is what another machine does with one.
"""

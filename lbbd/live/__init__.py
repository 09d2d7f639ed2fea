"""Dispatching as a loop: news arrives, and the plan is made again. docs/how-to/live.md is the manual.

A `planner` takes an engine from one problem to the next, and `strictness` tells what it may keep.
`simulation` plays a day of `news` under a policy, and `changes` says what a new plan does differently.

It may import `lbbd.replanning`, `lbbd.dispatching` and all below them.
"""

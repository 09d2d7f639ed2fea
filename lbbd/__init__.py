"""Train dispatching for DISPLIB by logic-based Benders decomposition."""

__version__ = "0.1.0"

"""Brings the best schedule near an earlier plan, at no cost.

- ``wishes.py``: the parts of that plan, and which of them a schedule grants
- ``asking.py``: one question to the master, which concerns as few trains as it can
- ``nearing.py``: the order of the questions
"""

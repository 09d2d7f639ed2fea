"""What every solver of one solve works with, whatever its method.

- `options` and `settings` are what the user asks for, and `solvers` chooses the solvers by them.
- `incumbent` holds the best schedule, the best bound and the stop flag. Solvers share nothing else.
- `interrupts` defers Ctrl-C for work that stays on the caller's thread.
- `turns` shares work in given proportions, and `tasks` names those of the clause-learning master.
- `observers` report what happens, `result` is the outcome, and `diagnosis` says why there is no schedule.
- `snapshot` is the state of a proof in the problem's terms, and `checkpoint` the format that stores it.

It imports no solver. `lbbd.portfolio` runs them.
"""

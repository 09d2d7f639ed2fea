"""Each solver as a `SubSolver`. How it works is in its own package, and when it works in the policy."""

"""The cuts and rows of the master. Each file holds one kind, and the reason why it is valid."""

"""Results: immutable plain data. Their convenience methods forward lazily to `output`."""

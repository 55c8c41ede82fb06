"""Pictures with matplotlib. Each function takes `ax=` and returns it."""

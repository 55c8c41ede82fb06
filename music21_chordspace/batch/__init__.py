"""Many files in one call: finding them, naming the outputs, and running each in isolation."""

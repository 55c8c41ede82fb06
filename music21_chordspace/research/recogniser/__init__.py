"""Training the network that finds chords and keys in notes."""

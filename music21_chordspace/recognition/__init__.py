"""Chords and keys from notes, and keys from chords."""

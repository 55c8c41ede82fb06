"""Chords, keys, tokens, spelling and Roman numerals. Nothing here reads or writes a file."""

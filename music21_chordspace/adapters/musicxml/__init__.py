"""MusicXML, read with lxml and kept whole, so that annotations can go into the user's own document."""

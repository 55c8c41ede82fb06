"""Writing into MusicXML documents."""

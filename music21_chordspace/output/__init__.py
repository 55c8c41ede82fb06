"""Writers: lyrics, tables, RomanText, plots and the report."""

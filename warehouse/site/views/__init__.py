"""The report's sections. Each module reads its tables and says what to draw and what it shows."""

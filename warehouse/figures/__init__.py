"""The headline figures, read and worded once for the terminal, the diff and the site. No pandas here."""

"""The years after the inventory, and the twelve months that end with each month."""

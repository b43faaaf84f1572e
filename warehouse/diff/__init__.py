"""What changed between two releases, from their own files alone. It needs neither pandas nor the models."""

"""Land-use bookkeeping: carbon pools as departures from undisturbed land (after OSCAR v3.3)."""

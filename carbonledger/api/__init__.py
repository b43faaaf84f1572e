"""The Python interface. `carbonledger` offers its names, as `carbonledger.open` and so on."""

"""One module for each family of commands. `carbonledger.cli` lists them."""

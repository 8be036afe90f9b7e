"""From bits to symbols, and from received symbols to counted errors."""

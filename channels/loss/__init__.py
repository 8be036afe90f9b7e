"""What the signal loses on its way down: the link budget, and the atmosphere."""

"""The satellites on the air: how they share the work, and what the further ones send."""

"""The single-carrier receiver that estimates its channel from pilots."""

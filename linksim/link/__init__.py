"""One scheme at one sweep point, from a drop of users to its records."""

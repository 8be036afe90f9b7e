"""Readers of users' files: text, tables, orbital elements and terminals."""

"""Scheduling intervals inside a drop: who is served in each, and what is fed back."""

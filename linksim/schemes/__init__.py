"""Who is served together, and with which weights: schedulers and precoders."""

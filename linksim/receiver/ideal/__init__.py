"""The ideal receivers, which are told the channel."""

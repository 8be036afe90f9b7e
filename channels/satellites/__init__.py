"""The channel from several satellites to the same terminals."""

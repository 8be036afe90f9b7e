"""From records to means, counts and their 95 % intervals."""

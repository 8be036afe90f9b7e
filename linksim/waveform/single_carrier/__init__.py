"""One carrier of root-raised-cosine pulses."""

"""The OFDM receiver that estimates its channel from pilots."""

"""The error of sections on a network, where they branch and overlap."""

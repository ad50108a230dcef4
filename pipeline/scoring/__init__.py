"""The errors of any set of sites. Every goal shows them, so they stand below the goals."""

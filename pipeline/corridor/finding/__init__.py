"""Which file or sheet is which table of a corridor. Whatever is left over is named to the user."""

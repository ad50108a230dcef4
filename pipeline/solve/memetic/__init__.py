"""The memetic GA for a sum over pairs: the paper's chromosome, with a tabu search on every child.

evolution.py  the epochs and generations, and when they stop
breeding.py   the plans that the searches start from
improver.py   one generation's searches, on several cores
tabu.py       one search, with `moves.py`, `shortlists.py`, `penalties.py` and `walk.py` beneath it
"""

"""The bound that joins the Reformulation-Linearization Technique with semidefinite programming.

Write z = (1, y), so that Eq. 3 is a quadratic form z'Qz. Each limit is a factor f . z that no plan makes
negative, and F has these factors as its rows. With Z standing for zz', the relaxation is

    maximize <Q, Z>   such that   F Z F' >= 0 in every entry,   Z is positive semidefinite,
                                  Z[0, 0] = 1,   and each product y (1 - y) is 0.

    factors.py      F, for one branch
    admm.py         the iterations, which find multipliers for the products F Z F'
    certificate.py  from any multipliers to a bound that holds
    branch.py       these three as the search tree needs them
"""

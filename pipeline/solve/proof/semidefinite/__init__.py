"""The bound that joins the RLT with semidefinite programming. docs/solvers.md has the derivation."""

"""The memetic GA: the paper's chromosome, with a tabu search on every child."""

"""Reading tables as people save them, writing files safely, and the limits on both."""

"""Our own exact solver for covers, with the simplex method that it runs on."""

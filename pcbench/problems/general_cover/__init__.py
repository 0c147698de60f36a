"""Center, cover and max-cover with shares of the demand, backup centers or costs."""

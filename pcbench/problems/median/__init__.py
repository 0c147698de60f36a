"""The p-median and simple location problems, each with one type of facility or several."""

def solve(instance, p):
    return range(p)

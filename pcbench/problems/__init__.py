"""One package for each problem: its algorithms and its evaluator."""

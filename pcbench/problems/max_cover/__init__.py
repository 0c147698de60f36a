"""The maximal covering problem: p centers that leave the least demand beyond a radius."""

"""The checker of docs/proofs.md. It trusts the instance and whole-number arithmetic, and no more.

`reach` works out which clients a center can serve, `reductions` holds the proof's cover against
that, and `steps` follows the refutation of that cover. `weights` is the short way for a
proof that is one leaf.
"""

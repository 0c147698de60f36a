"""Check a certificate from the instance alone, in whole numbers and with no solver."""

import numpy as np

from pcbench.checks.proof.reach import served_below
from pcbench.instances.distances import pieces
from pcbench.instances.instance import Instance
from pcbench.runs.events import Certificate


def holds(certificate: Certificate, instance: Instance, p: int) -> bool:
    """Every solution below the bound would have to cover the total weight with p sites."""
    weights = certificate.weights
    if len(weights) != len(certificate.clients):
        return False
    if not all(type(weight) is int and weight >= 0 for weight in weights):
        return False
    whole = np.int64 if sum(weights) < 2**63 else object
    clients, open_sites = np.array(certificate.clients, np.int64), list(instance.open_sites)
    load, total = np.zeros(instance.site_count, whole), 0
    for piece in pieces(len(clients), instance.site_count):
        serves = served_below(instance, clients[piece], certificate.bound)
        counted = np.array(weights[piece], whole) * ~serves[:, open_sites].any(axis=1)
        load, total = load + counted @ serves.astype(whole), total + int(counted.sum())
    return (min(p, instance.site_count) - len(open_sites)) * int(load.max()) < total

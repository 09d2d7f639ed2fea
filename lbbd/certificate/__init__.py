"""The checker of proofs of a lower bound, or that no schedule exists (docs/reference/certificates.md).

It imports only ``lbbd.model`` and the standard library, shares no code with a solver, and rebuilds every
rule from the problem. So it is all that one has to trust. Read it in this order:

- ``bounds.py``: what is known about each variable, and when that is a contradiction
- ``rules.py``: what a hint infers
- ``charges.py``: the sets that keep a sum from counting a charge twice
- ``network.py``: the variables that a problem has from the start, and its visits to resources
- ``pools.py``: the smaller problem in which interchangeable tracks are one resource
- ``queues.py``: overloads of a resource, and the least that a queue on it must pay
- ``prices.py``: the bound that prices on resources prove for a set of trains
- ``root.py``: what the lines so far have established, and the scopes that take it back
- ``checker.py``: what each line must satisfy
- ``verdicts.py``: what a check returns or raises
- ``reading.py``: the syntax

To add a kind of line, give it a shape in ``reading.py``, a method in ``checker.py``, the reason why it is
sound in docs/reference/certificates.md, and a forgery in ``tests/certificate/``. Then raise the format's
version.
"""

from lbbd.certificate.checker import check_certificate
from lbbd.certificate.verdicts import CertificateError, CertifiedBound

__all__ = ["CertificateError", "CertifiedBound", "check_certificate"]

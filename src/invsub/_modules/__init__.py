"""Module theory over an exact field: spinning, the MeatAxe, homomorphisms and condensation."""

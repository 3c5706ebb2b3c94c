"""The exterior algebra: multivectors, compound matrices, the Plücker relations and divisors."""

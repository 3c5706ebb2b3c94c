"""All common invariant subspaces of a set of matrices, exactly."""

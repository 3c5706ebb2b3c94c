"""The structure engine: the lattice of a module, from its composition factors and their extensions."""

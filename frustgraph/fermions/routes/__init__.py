"""The routes from one connected component of a frustration graph to its fermions."""

"""Graph: a tree of the communities in a neighbour graph, for single cells."""

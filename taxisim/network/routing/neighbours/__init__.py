"""The nodes nearest to each node, which let a search for a taxi start where the rider is."""

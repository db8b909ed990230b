"""All of LPDP: the hierarchy of blocks, their tables, and the bounds that prune those."""

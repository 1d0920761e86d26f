"""§4: the enumeration schema with its options, its limits and its trace. `qsap_core.solver` is the fast search."""

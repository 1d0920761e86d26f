"""§4: the enumeration schema as the paper gives it, written to be read. `qsap_core.solver` is the fast one."""

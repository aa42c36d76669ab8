"""Tables as people save them, from bytes or objects in memory to named columns."""

"""Which reactions jump and which flow under each method, and the choice that `auto` makes."""

"""Reading the table of regulations and the table of genes."""

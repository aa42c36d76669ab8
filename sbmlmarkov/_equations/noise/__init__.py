"""The linear noise approximation, by which the default sizes and switching rates are chosen."""

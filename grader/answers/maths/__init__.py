"""Numbers, points and formulas as students type them."""

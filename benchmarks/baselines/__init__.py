"""Published algorithms to compare with. They are no part of the product."""

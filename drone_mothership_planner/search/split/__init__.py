"""One drone's sorties as the best split of an order of targets, and a search over such orders."""

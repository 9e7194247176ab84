"""A reader for each format. Each returns features, whichever section asks for them."""

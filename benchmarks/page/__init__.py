"""`python -m benchmarks.page`: runs every benchmark, and writes the tables of docs/benchmarks.md."""

"""What the reports and the exports both say of a plan."""

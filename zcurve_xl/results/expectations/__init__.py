"""What the market expects: the policy path, and the term premium."""

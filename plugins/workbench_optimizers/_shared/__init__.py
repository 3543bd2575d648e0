"""What several of the built-in methods have in common. Nothing here is public."""

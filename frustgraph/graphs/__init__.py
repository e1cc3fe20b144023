"""Graph theory, with no physics."""

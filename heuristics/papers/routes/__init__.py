"""What the routing algorithms share: a plan on a bench, and the compiled moves that change it."""

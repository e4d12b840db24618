"""What the Tour computes in order to lay the method open, beyond an ordinary fit."""

"""Program to Program: the same values in fewer operations, with the newest output entering last."""

"""The speed benchmark's problems, solved by other libraries, each as fast as we could make it."""

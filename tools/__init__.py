"""Scripts for those who build, check and release the project. None of them is installed."""

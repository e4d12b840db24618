"""The estimators, and the learning of their hyperparameters."""

"""From a model, settings and measurements to one discrete estimation problem."""

"""Planning a study on simulated people: how often to draw blood, when, and from how many."""

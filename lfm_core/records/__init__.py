"""What is known of a patient before any estimation: samples, doses and their units."""

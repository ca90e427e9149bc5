"""What is lost when each part of the search is turned off."""

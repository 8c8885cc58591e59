"""Learning which tagger to trust (van Halteren, Zavrel and Daelemans 1998)."""

"""From the ranked labels of single items to a labelling of the whole sequence."""

"""What every format is brought to: a `Table` of text, or a `Layer` of features."""
